namespace FedOcr.Aggregation.Privacy;

/// <summary>
/// Converts between epsilon and the rho of zero-concentrated differential privacy, under which the Rényi divergence of
/// each order is at most rho times that order. The rhos of rounds and of jobs simply add up.
/// </summary>
internal static class ConcentratedPrivacy
{
    private static readonly double[] Orders = [.. Enumerable.Range(0, 700).Select(i => 1 + (0.01 * Math.Pow(1.02, i)))];

    public static double Epsilon(double rho, double delta)
    {
        if (rho == 0)
        {
            return 0;
        }

        return Math.Max(0, Orders.Min(order => (rho * order) + RenyiAccountant.Margin(order, delta)));
    }

    /// <summary>The most rho that stays within epsilon.</summary>
    public static double RhoFor(double epsilon, double delta) =>
        Orders.Max(order => (epsilon - RenyiAccountant.Margin(order, delta)) / order);
}
