using FedOcr.Datasets.Labels;
using FedOcr.Inference;

namespace FedOcr.Datasets.Scoring;

internal static class TestLabels
{
    /// <summary>Without a labelled line, every score would be 0% of nothing.</summary>
    public static LabelSet EnsureSomethingToScore(this LabelSet labels)
    {
        if (!labels.Rows.Any(row => row.Fault is not null || row.Lines().Any()))
        {
            throw new InputException(
                $"{labels.Source}: no photo in it has a labelled line, so there is nothing to score. "
                    + "Label some; lines marked ### or difficult do not count."
            );
        }

        return labels;
    }
}
