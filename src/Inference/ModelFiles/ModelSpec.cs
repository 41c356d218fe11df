using FedOcr.Inference.Architectures;
using FedOcr.Inference.Decoding;

namespace FedOcr.Inference.ModelFiles;

/// <summary>Everything about a model but its weights.</summary>
internal sealed record ModelSpec
{
    public const int DefaultSlots = 8;
    public const int MaxSlots = 64;

    public ModelSpec(ModelKind kind, Alphabet alphabet, int? slots = null, string? pattern = null)
    {
        Kind = kind;
        Alphabet = alphabet;
        Slots = kind.HasSlots ? slots ?? DefaultSlots : null;
        if (Slots is < 1 or > MaxSlots)
        {
            throw new InputException($"{kind.Name} reads 1 to {MaxSlots} characters, not {Slots}. Use fcn for longer lines.");
        }

        Architecture = kind.Describe(alphabet.Classes, Slots ?? 0);
        Pattern = pattern is null ? null : Pattern.Compile(pattern, alphabet);
    }

    public ModelKind Kind { get; }

    public Alphabet Alphabet { get; }

    /// <summary>The longest text the model reads, or null if it reads any length.</summary>
    public int? Slots { get; }

    public Pattern? Pattern { get; }

    /// <summary>The decoder that suits the way the model was trained.</summary>
    public Decoder Decoder { get; init; }

    public Architecture Architecture { get; }
}
