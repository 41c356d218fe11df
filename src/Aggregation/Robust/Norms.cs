namespace FedOcr.Aggregation.Robust;

internal static class Norms
{
    private const double OutlierRatio = 5;

    /// <summary>In double precision, where the squares of finite floats cannot overflow.</summary>
    public static double Of(ReadOnlySpan<float> delta)
    {
        double squares = 0;
        foreach (double value in delta)
        {
            squares += value * value;
        }

        return Math.Sqrt(squares);
    }

    /// <summary>Shortens a delta to the limit, and keeps its direction (Sun et al. 2019).</summary>
    public static void Clip(Span<float> delta, double limit)
    {
        double scale = limit / Of(delta);
        if (scale < 1)
        {
            for (int i = 0; i < delta.Length; i++)
            {
                delta[i] = (float)(delta[i] * scale);
            }
        }
    }

    /// <summary>Those far longer than the median, each with its ratio to it.</summary>
    public static IEnumerable<(string Device, double Ratio)> Outliers(IReadOnlyDictionary<string, double> norms)
    {
        if (norms.Count < 3)
        {
            return [];
        }

        double median = norms.Values.Order().ElementAt(norms.Count / 2);
        var ratios = norms.Select(entry => (entry.Key, Ratio: entry.Value / median));
        return median > 0 ? ratios.Where(entry => entry.Ratio > OutlierRatio) : [];
    }
}
