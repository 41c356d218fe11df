namespace FedOcr.Inference.Architectures;

/// <summary>A recognizer that can be asked for by name. Stored models depend on these: never change one's layers.</summary>
/// <param name="Name">As in <c>--model</c> and in job files.</param>
/// <param name="HasSlots">Whether it reads a fixed number of character slots rather than a line of any length.</param>
/// <param name="Describe">Takes the numbers of classes and slots.</param>
internal sealed record ModelKind(string Name, bool HasSlots, Func<int, int, Architecture> Describe)
{
    public const string DefaultName = "fcn";

    public static IReadOnlyList<ModelKind> All { get; } =
    [
        new(DefaultName, HasSlots: false, (classes, _) => Fcn.Small(classes)),
        new("geotrnet", HasSlots: true, GeoTrNet.Recurrent),
        new("geotrnet-tcn", HasSlots: true, GeoTrNet.Temporal),
        new("fcn-large", HasSlots: false, (classes, _) => Fcn.Large(classes)),
    ];

    public static ModelKind Named(string name) =>
        All.FirstOrDefault(kind => kind.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"there is no model called '{name}'. Choose one of: {string.Join(", ", All.Select(kind => kind.Name))}.");
}
