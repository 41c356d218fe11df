namespace FedOcr.Inference.Decoding;

/// <summary>For each output column (or slot), the probability of each class.</summary>
internal sealed record ColumnScores(float[] Probabilities, int Classes)
{
    // Keeps the exponential out of the slow subnormal range, and every logarithm finite.
    private const float LeastExponent = -60;

    public int Columns => Probabilities.Length / Classes;

    public Span<float> this[int column] => Probabilities.AsSpan(column * Classes, Classes);

    /// <summary>Applies a softmax to each column, in place.</summary>
    public static ColumnScores FromLogits(float[] logits, int classes)
    {
        var scores = new ColumnScores(logits, classes);
        for (int column = 0; column < scores.Columns; column++)
        {
            Span<float> row = scores[column];
            float largest = row[scores.Likeliest(column)];
            float sum = 0;
            foreach (ref float value in row)
            {
                float exponent = value - largest;
                value = MathF.Exp(exponent > LeastExponent ? exponent : LeastExponent);
                sum += value;
            }

            foreach (ref float value in row)
            {
                value /= sum;
            }
        }

        return scores;
    }

    public int[] BestPath()
    {
        int[] path = new int[Columns];
        for (int column = 0; column < path.Length; column++)
        {
            path[column] = Likeliest(column);
        }

        return path;
    }

    // Columns are too short for vector code to gain anything.
    private int Likeliest(int column)
    {
        ReadOnlySpan<float> row = this[column];
        int best = 0;
        float highest = row[0];
        for (int symbol = 1; symbol < row.Length; symbol++)
        {
            if (row[symbol] > highest)
            {
                best = symbol;
                highest = row[symbol];
            }
        }

        return best;
    }
}
