using FedOcr.Common;
using FedOcr.Datasets.Labels;
using FedOcr.Inference.ModelFiles;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

/// <summary>How many of the gaps between characters are taught as a class of their own, the synthetic pin.</summary>
internal enum Pin
{
    None,

    /// <summary>So many that gaps make up 1/√A of what is taught, for an alphabet of A characters.</summary>
    Balanced,
    All,
}

/// <summary>
/// Teaches each character at its centre column, and the pin at cuts between characters. Needs character boxes.
/// </summary>
internal sealed record PinLoss(
    Batch Batch,
    ModelSpec Spec,
    IReadOnlyList<Example> Examples,
    Pin Pin,
    SeededRandom Random
) : Loss(Batch)
{
    // How far outside the first and the last character their cuts lie, in pixels.
    private const float OuterGap = 2;

    private double ShareOfGaps =>
        Pin switch
        {
            Pin.None => 0,
            Pin.Balanced => 1 / Math.Max(1, Math.Sqrt(Spec.Alphabet.Classes - 1) - 1),
            _ => 1,
        };

    /// <summary>The class of each column of the output. Each call draws anew which gaps are taught.</summary>
    public long[] DrawTargets(int columns)
    {
        long[] targets = new long[columns];
        Array.Fill(targets, CrossEntropy.Untaught);
        foreach (var (line, example) in Examples.Index())
        {
            foreach (float cut in Cuts(example.Extents!))
            {
                if (Random.Chance(ShareOfGaps))
                {
                    targets[ColumnAt(line, cut)] = Alphabet.Blank;
                }
            }

            foreach (var (extent, symbol) in example.Extents!.Zip(example.Classes))
            {
                targets[ColumnAt(line, extent.Centre)] = symbol;
            }
        }

        return targets;
    }

    public override double Evaluate(ReadOnlySpan<float> output, int channels, Span<float> gradient) =>
        CrossEntropy.Evaluate(output, channels, DrawTargets(output.Length / channels), 1.0 / Batch.Count, gradient);

    private static IEnumerable<float> Cuts(IReadOnlyList<Extent> extents)
    {
        yield return extents[0].Left - OuterGap;
        for (int next = 1; next < extents.Count; next++)
        {
            yield return (extents[next - 1].Right + extents[next].Left) / 2;
        }

        yield return extents[^1].Right + OuterGap;
    }

    private int ColumnAt(int line, float x)
    {
        int column = (int)(x / Spec.Architecture.ColumnWidth);
        return Batch.FirstColumns[line] + Math.Clamp(column, 0, Batch.Columns[line] - 1);
    }
}
