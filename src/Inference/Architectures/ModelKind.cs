using FedOcr.Inference.Photos;

namespace FedOcr.Inference.Architectures;

/// <summary>What a model is for.</summary>
internal enum Role
{
    Recognizer,

    /// <summary>Finds lines in a photo.</summary>
    Detector,

    /// <summary>Tells whether a line is upside down.</summary>
    Direction,
}

/// <summary>A network that can be asked for by name. Stored models depend on these: never change one's layers.</summary>
/// <param name="Name">As in <c>--model</c> and in job files.</param>
/// <param name="HasSlots">Whether it reads a fixed number of character slots rather than a line of any length.</param>
/// <param name="Describe">Takes the numbers of classes and slots.</param>
internal sealed record ModelKind(string Name, bool HasSlots, Func<int, int, Architecture> Describe)
{
    public const string DefaultName = "fcn";

    public Role Role { get; init; }

    /// <summary>The classes of a model that reads no text.</summary>
    public string? OwnAlphabet { get; init; }

    /// <summary>About how many lines' work it takes to train on one example. Batches and budgets are counted in lines.</summary>
    public int ExampleCost { get; init; } = 1;

    /// <summary>Light varies far more over a photo than along a line.</summary>
    public bool PrefersRetinex { get; init; }

    public static IReadOnlyList<ModelKind> All { get; } =
    [
        new(DefaultName, HasSlots: false, (classes, _) => Fcn.Small(classes)),
        new("geotrnet", HasSlots: true, GeoTrNet.Recurrent),
        new("geotrnet-tcn", HasSlots: true, GeoTrNet.Temporal),
        new("fcn-large", HasSlots: false, (classes, _) => Fcn.Large(classes)),
        new("crnn", HasSlots: false, (classes, _) => Crnn.Describe(classes)),
        new("detector", HasSlots: false, (_, _) => DbNet.Describe()) { Role = Role.Detector, OwnAlphabet = "#", ExampleCost = 4, PrefersRetinex = true },
        new("direction", HasSlots: false, (classes, _) => Fcn.Small(classes)) { Role = Role.Direction, OwnAlphabet = Direction.Upright + Direction.UpsideDown },
    ];

    public static ModelKind Named(string name) =>
        All.FirstOrDefault(kind => kind.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException($"there is no model called '{name}'. Choose one of: {string.Join(", ", All.Select(kind => kind.Name))}.");
}
