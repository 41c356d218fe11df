namespace FedOcr.Aggregation.Privacy;

/// <summary>The standard normal distribution, with full relative precision far out in its tails.</summary>
internal static class Normal
{
    private const double SeriesLimit = 2;
    private const int SeriesTerms = 30;
    private const int FractionTerms = 120;

    /// <summary>The chance of a value between two bounds, which may be infinite.</summary>
    public static double Between(double from, double to) =>
        from > 0 ? Above(from) - Above(to) : Above(-to) - Above(-from);

    public static double Above(double x)
    {
        if (x < 0)
        {
            return 1 - Above(-x);
        }

        double density = Math.Exp(-x * x / 2) / Math.Sqrt(Math.Tau);
        return x < SeriesLimit ? 0.5 - (density * Series(x)) : density / ContinuedFraction(x);
    }

    // x + x³/3 + x⁵/(3·5) + …
    private static double Series(double x)
    {
        double sum = 0;
        double term = x;
        for (int k = 1; k <= SeriesTerms; k++)
        {
            sum += term;
            term *= x * x / ((2 * k) + 1);
        }

        return sum;
    }

    // x + 1/(x + 2/(x + 3/…))
    private static double ContinuedFraction(double x)
    {
        double fraction = x;
        for (int k = FractionTerms; k > 0; k--)
        {
            fraction = x + (k / fraction);
        }

        return fraction;
    }
}
