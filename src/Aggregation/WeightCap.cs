namespace FedOcr.Aggregation;

internal static class WeightCap
{
    /// <summary>
    /// The most that one device may weigh. Example counts are claims that nobody can check, so the limit hangs on their
    /// lower median, which liars cannot raise until they are the majority.
    /// </summary>
    public static double For(IEnumerable<int> claims, double ratio)
    {
        int[] sorted = [.. claims.Where(claim => claim > 0).Order()];
        return sorted.Length == 0 ? 0 : ratio * sorted[(sorted.Length - 1) / 2];
    }
}
