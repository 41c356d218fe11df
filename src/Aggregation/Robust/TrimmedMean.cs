namespace FedOcr.Aggregation.Robust;

/// <summary>For each weight, drops the most extreme values and averages the rest (Yin et al. 2018).</summary>
internal static class TrimmedMean
{
    /// <summary>Trims all but the middle one or two.</summary>
    public static float[] Median(IReadOnlyList<float[]> deltas) => Of(deltas, deltas.Count);

    public static float[] Of(IReadOnlyList<float[]> deltas, int trimmedAtEachEnd)
    {
        int trim = Math.Min(trimmedAtEachEnd, (deltas.Count - 1) / 2);
        float[][] all = [.. deltas];
        float[] result = new float[all[0].Length];
        Span<float> column = new float[all.Length];
        for (int weight = 0; weight < result.Length; weight++)
        {
            for (int device = 0; device < all.Length; device++)
            {
                column[device] = all[device][weight];
            }

            column.Sort();
            double sum = 0;
            foreach (float value in column[trim..^trim])
            {
                sum += value;
            }

            result[weight] = (float)(sum / (all.Length - (2 * trim)));
        }

        return result;
    }
}
