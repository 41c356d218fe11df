using FedOcr.Datasets.Labels;
using FedOcr.Inference;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Datasets.Scoring;

/// <summary>A reading set against the nearest of a row's accepted texts.</summary>
internal sealed record ScoredLine(LabelRow Label, Reading Reading, IReadOnlyList<CharacterPair> Pairs)
{
    public int Edits { get; } = Pairs.Count(pair => !pair.IsRight);

    public int Characters => Pairs.Count(pair => pair.Expected is not null);

    public bool IsRight => Edits == 0;

    /// <summary>
    /// A label made from character boxes runs from left to right, whereas a reading may be in typed order.
    /// </summary>
    public static ScoredLine Of(ModelSpec spec, LabelRow label, Reading reading, bool countSpaces = false)
    {
        if (spec.Order is not null && label is { Extents: not null, Text.Length: > 0 })
        {
            label = label with { Text = InTypedOrder(label.Text, spec) };
        }

        return Of(label, reading, countSpaces);
    }

    /// <summary>Spaces are ignored unless asked for: labellers rarely agree on them.</summary>
    public static ScoredLine Of(LabelRow label, Reading reading, bool countSpaces = false)
    {
        string Scored(string text) => countSpaces ? text : text.Replace(" ", null);
        ScoredLine Against(string accepted) =>
            new(label, reading, EditScript.Align(Scored(accepted), Scored(reading.Text)));

        return label.Also.Prepend(label.Text).Select(Against).MinBy(line => line.Edits)!;
    }

    private static string InTypedOrder(string text, ModelSpec spec)
    {
        // A label that is only scored may hold characters that the model lacks.
        var alphabet = new Alphabet(text + spec.Alphabet);
        var leftToRight = alphabet.Encode(Alphabet.Composed(text));
        return alphabet.Decode(new TextOrder(alphabet).Typed(leftToRight));
    }
}
