using FedOcr.Inference.Architectures;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;

namespace FedOcr.Inference.ModelFiles;

/// <summary>Everything about a model but its weights.</summary>
internal sealed record ModelSpec
{
    public const int DefaultSlots = 8;
    public const int MaxSlots = 64;

    public ModelSpec(ModelKind kind, Alphabet alphabet, int? slots = null, string? pattern = null)
    {
        Kind = kind;
        Alphabet = kind.OwnAlphabet is { } own ? new Alphabet(own) : alphabet;
        Slots = kind.HasSlots ? slots ?? DefaultSlots : null;
        if (Slots is < 1 or > MaxSlots)
        {
            throw new InputException($"{kind.Name} reads 1 to {MaxSlots} characters, not {Slots}. Use fcn for longer lines.");
        }

        Architecture = kind.Describe(Alphabet.Classes, Slots ?? 0);
        Pattern = pattern is null || kind.Role != Role.Recognizer ? null : Pattern.Compile(pattern, alphabet);
        Order = TextOrder.Matters(Alphabet) ? new TextOrder(Alphabet) : null;
    }

    public ModelKind Kind { get; }

    public Alphabet Alphabet { get; }

    /// <summary>The longest text the model reads, or null if it reads any length.</summary>
    public int? Slots { get; }

    public Pattern? Pattern { get; }

    /// <summary>The decoder that suits the way the model was trained.</summary>
    public Decoder Decoder { get; init; }

    /// <summary>
    /// Set if labels and readings are in typed order and the alphabet has right-to-left letters. Without it, their
    /// characters stand as in the image, from left to right.
    /// </summary>
    public TextOrder? Order { get; init; }

    public Architecture Architecture { get; private init; }

    public Preparation Preparation => Architecture.Preparation;

    /// <summary>The size to which a detector shrinks photos.</summary>
    public int? PhotoSide => (Preparation as PhotoPreparation)?.Side;

    /// <summary>Only a detector heeds <paramref name="photoSide"/>.</summary>
    public ModelSpec Prepared(bool retinex, int? photoSide)
    {
        Preparation sized = (PhotoSide is null ? null : photoSide) switch
        {
            null => Preparation,
            >= PhotoPreparation.LeastSide and <= PhotoPreparation.GreatestSide and int side => new PhotoPreparation(side),
            _ => throw new InputException($"'photoSide' is {photoSide}. Set it from {PhotoPreparation.LeastSide} to {PhotoPreparation.GreatestSide}."),
        };
        return this with { Architecture = Architecture with { Preparation = sized with { UsesRetinex = retinex } } };
    }

    public void EnsureRole(Role role)
    {
        if (Kind.Role != role)
        {
            static string Named(Role role) => role == Role.Direction ? "direction model" : role.ToString().ToLowerInvariant();
            throw new InputException($"this is a {Named(Kind.Role)}, where a {Named(role)} is needed. As in: fedocr read RECOGNIZER IMAGE --detector DETECTOR --direction DIRECTION");
        }
    }
}
