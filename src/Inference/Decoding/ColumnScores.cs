using System.Numerics.Tensors;

namespace FedOcr.Inference.Decoding;

/// <summary>For each output column (or slot), the probability of each class.</summary>
internal sealed record ColumnScores(float[] Probabilities, int Classes)
{
    public int Columns => Probabilities.Length / Classes;

    public Span<float> this[int column] => Probabilities.AsSpan(column * Classes, Classes);

    /// <summary>Applies a softmax to each column, in place.</summary>
    public static ColumnScores FromLogits(float[] logits, int classes)
    {
        var scores = new ColumnScores(logits, classes);
        for (int column = 0; column < scores.Columns; column++)
        {
            // The floor keeps the exponential out of the slow subnormal range, and every logarithm finite.
            Span<float> row = scores[column];
            TensorPrimitives.Subtract(row, TensorPrimitives.Max(row), row);
            TensorPrimitives.MaxNumber(row, -60f, row);
        }

        TensorPrimitives.Exp(logits, logits);
        for (int column = 0; column < scores.Columns; column++)
        {
            TensorPrimitives.Divide(scores[column], TensorPrimitives.Sum(scores[column]), scores[column]);
        }

        return scores;
    }

    public int[] BestPath() => [.. Enumerable.Range(0, Columns).Select(column => TensorPrimitives.IndexOfMax(this[column]))];
}
