using FedOcr.Datasets.Labels;
using FedOcr.Inference;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.ModelFiles;
using static TorchSharp.torch;

namespace FedOcr.Models.Networks;

/// <summary>How many of the gaps between characters are taught as a class of their own, the synthetic pin.</summary>
internal enum Pin
{
    None,

    /// <summary>So many that gaps make up 1/√A of what is taught, for an alphabet of A characters.</summary>
    Balanced,
    All,
}

/// <summary>Each loss takes log-probabilities of [all columns, classes] and gives the sum over the lines.</summary>
internal static class Losses
{
    private const long Untaught = -100;

    public static Tensor ForText(Tensor logProbabilities, Batch batch, ModelSpec spec)
    {
        int[][] texts = [.. batch.Examples.Select((example, index) => example.Also.Length == 0 ? example.Classes : Likeliest(logProbabilities, batch, index, spec))];
        return spec.Slots is int slots ? PerSlot(logProbabilities, texts, slots) : Ctc(logProbabilities, batch, texts);
    }

    /// <summary>Teaches each character at its centre column and the pin at cuts between characters. Needs character boxes.</summary>
    public static Tensor ForBoxes(Tensor logProbabilities, Batch batch, ModelSpec spec, Pin pin, SeededRandom random)
    {
        double gapsPerCharacter = pin switch
        {
            Pin.None => 0,
            Pin.Balanced => 1 / Math.Max(1, Math.Sqrt(spec.Alphabet.Classes - 1) - 1),
            _ => 1,
        };
        long[] targets = [.. Enumerable.Repeat(Untaught, (int)logProbabilities.shape[0])];
        foreach (var (index, example) in batch.Examples.Index())
        {
            IReadOnlyList<Extent> extents = example.Extents!;
            int Column(float x) => batch.FirstColumns[index] + Math.Clamp((int)(x / spec.Architecture.ColumnWidth), 0, batch.Columns[index] - 1);
            for (int cut = 0; cut <= extents.Count; cut++)
            {
                float x = cut == 0 ? extents[0].Left - 2 : cut == extents.Count ? extents[^1].Right + 2 : (extents[cut - 1].Right + extents[cut].Left) / 2;
                if (random.Chance(gapsPerCharacter))
                {
                    targets[Column(x)] = Alphabet.Blank;
                }
            }

            foreach (var (extent, symbol) in extents.Zip(example.Classes))
            {
                targets[Column(extent.Centre)] = symbol;
            }
        }

        return PerColumn(logProbabilities, targets);
    }

    /// <summary>Takes logits, not log-probabilities. A line has one class, which the mean of its columns should name.</summary>
    public static Tensor ForWholeLines(Tensor logits, Batch batch)
    {
        float[,] shares = new float[batch.Examples.Count, logits.shape[0]];
        for (int line = 0; line < batch.Examples.Count; line++)
        {
            for (int column = 0; column < batch.Columns[line]; column++)
            {
                shares[line, batch.FirstColumns[line] + column] = 1f / batch.Columns[line];
            }
        }

        return PerColumn(tensor(shares).matmul(logits).log_softmax(1), [.. batch.Examples.Select(example => (long)example.Classes[0])]);
    }

    // Where several readings are right, insisting on the first would teach the labeller's coin tosses.
    private static int[] Likeliest(Tensor logProbabilities, Batch batch, int index, ModelSpec spec)
    {
        var scores = ColumnScores.FromLogits(logProbabilities.detach().narrow(0, batch.FirstColumns[index], batch.Columns[index]).to(float32).ToFloats(), spec.Alphabet.Classes);
        return batch.Examples[index].Also.Prepend(batch.Examples[index].Classes).MaxBy(text => Alignments.Probability(scores, text, mergeRuns: spec.Slots is null))!;
    }

    private static Tensor Ctc(Tensor logProbabilities, Batch batch, int[][] texts) => nn.functional.ctc_loss(
        batch.ToLines(logProbabilities),
        Longs(texts.SelectMany(text => text)),
        Longs(batch.Columns),
        Longs(texts.Select(text => text.Length)),
        Alphabet.Blank,
        zero_infinity: true,
        nn.Reduction.Sum);

    // A label shorter than the slots is padded with blanks.
    private static Tensor PerSlot(Tensor logProbabilities, int[][] texts, int slots) => PerColumn(
        logProbabilities,
        [.. texts.SelectMany(text => Enumerable.Range(0, slots).Select(slot => (long)text.ElementAtOrDefault(slot)))]);

    private static Tensor PerColumn(Tensor logProbabilities, long[] targets) =>
        nn.functional.nll_loss(logProbabilities, tensor(targets), reduction: nn.Reduction.Sum);

    private static Tensor Longs(IEnumerable<int> values) => tensor(values.Select(value => (long)value).ToArray());
}
