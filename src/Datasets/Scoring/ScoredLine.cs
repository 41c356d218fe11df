using FedOcr.Datasets.Labels;
using FedOcr.Inference;

namespace FedOcr.Datasets.Scoring;

/// <summary>A reading set against the nearest of a row's accepted texts.</summary>
internal sealed record ScoredLine(LabelRow Label, Reading Reading, IReadOnlyList<CharacterPair> Pairs)
{
    public int Edits { get; } = Pairs.Count(pair => !pair.IsRight);

    public int Characters => Pairs.Count(pair => pair.Expected is not null);

    public bool IsRight => Edits == 0;

    /// <summary>Spaces are ignored unless asked for: labellers rarely agree on them.</summary>
    public static ScoredLine Of(LabelRow label, Reading reading, bool countSpaces = false)
    {
        string Scored(string text) => countSpaces ? text : text.Replace(" ", null);
        return label.Also.Prepend(label.Text)
            .Select(accepted => new ScoredLine(label, reading, EditScript.Align(Scored(accepted), Scored(reading.Text))))
            .MinBy(line => line.Edits)!;
    }
}
