namespace FedOcr.Aggregation.Privacy;

/// <summary>
/// Counts the privacy spent by rounds of Poisson sampling and Gaussian noise (Mironov, Talwar and Zhang 2019).
/// Noise is given as a multiple of the clipping norm.
/// </summary>
internal static class RenyiAccountant
{
    private static readonly int[] Orders = [.. Enumerable.Range(2, 127), 160, 192, 256, 384, 512, 1024, 2048];

    /// <summary>Each order gives a valid bound, and the least one counts.</summary>
    public static double Epsilon(double sampleRate, double noise, long rounds, double delta)
    {
        if (rounds == 0 || sampleRate == 0)
        {
            return 0;
        }

        double BoundAt(int order) => (rounds * Divergence(sampleRate, noise, order)) + Margin(order, delta);
        return Math.Max(0, Orders.Min(BoundAt));
    }

    /// <summary>What must be added to a Rényi divergence to make it an epsilon (Balle et al. 2020).</summary>
    public static double Margin(double order, double delta) =>
        Math.Log(1 - (1 / order)) - (Math.Log(delta * order) / (order - 1));

    /// <summary>The least noise, to within 0.1%, with which so many rounds stay within epsilon.</summary>
    public static double NoiseFor(double epsilon, double sampleRate, long rounds, double delta) =>
        Bisection.Least(tooLittle: 0.01, enough: 1e6, noise => Epsilon(sampleRate, noise, rounds, delta) <= epsilon);

    // One round's Rényi divergence. At whole orders it is a binomial sum, taken here in logarithms.
    private static double Divergence(double rate, double noise, int order)
    {
        if (rate == 1)
        {
            return order / (2 * noise * noise);
        }

        double[] terms = new double[order + 1];
        double logChoices = 0;
        for (int k = 0; k <= order; k++)
        {
            double logChance = logChoices + (k * Math.Log(rate)) + ((order - k) * Math.Log(1 - rate));
            terms[k] = logChance + (k * (k - 1.0) / (2 * noise * noise));
            logChoices += Math.Log((double)(order - k) / (k + 1));
        }

        double largest = terms.Max();
        return (largest + Math.Log(terms.Sum(term => Math.Exp(term - largest)))) / (order - 1);
    }
}
