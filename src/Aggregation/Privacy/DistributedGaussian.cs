using FedOcr.Aggregation.Robust;

namespace FedOcr.Aggregation.Privacy;

/// <summary>
/// The distributed discrete Gaussian mechanism (Kairouz, Liu and Steinke 2021) in 16 bits. Each device rounds its delta
/// to whole steps and adds a share of the noise, so that the smallest group that can be unmasked carries all of it.
/// </summary>
/// <remarks>
/// Sums are taken modulo 2¹⁶ after the noise is in, so one that wraps costs accuracy and no privacy.
/// </remarks>
internal sealed class DistributedGaussian
{
    // A sum of discrete Gaussians is not quite one. From this deviation on, the paper's correction is below 1e-60.
    private const int LeastDeviation = 4;

    // No value may take more than this share of a delta's length. It keeps sums in range without a random rotation.
    private const double LargestShare = 0.25;

    // A sum has room for so many deviations of its noise, and a little is left for rounding up.
    private const int DeviationsOfRoom = 6;
    private const int LargestSum = 32_000;

    private readonly double _clipNorm;

    /// <summary>The budget is spread over the most rounds that a device may take part in.</summary>
    public DistributedGaussian(
        (double Epsilon, double Delta, int Rounds) budget,
        double clipNorm,
        (int Smallest, int Largest) group
    )
    {
        double rho = ConcentratedPrivacy.RhoFor(budget.Epsilon, budget.Delta) / budget.Rounds;
        double ownNoise = Math.Sqrt(1 / (2 * rho * group.Smallest));
        double reach = (group.Largest * LargestShare) + (DeviationsOfRoom * ownNoise * Math.Sqrt(group.Largest));

        _clipNorm = clipNorm;
        SmallestGroup = group.Smallest;
        Length = Math.Max(1, (int)(LargestSum / reach));
        Deviation = Math.Max(LeastDeviation, (int)Math.Ceiling(ownNoise * Length));
    }

    public int SmallestGroup { get; }

    /// <summary>The clipping norm in steps. No rounded delta is longer.</summary>
    public int Length { get; }

    /// <summary>The deviation of one device's noise, in steps.</summary>
    public int Deviation { get; }

    /// <summary>What one round costs a device, if the smallest group is unmasked.</summary>
    public double Rho => RhoAmong(SmallestGroup);

    public double RhoAmong(int devices) => Math.Pow((double)Length / Deviation, 2) / (2.0 * devices);

    /// <summary>Clips, rounds and adds noise. Whatever the delta holds, the guarantee does.</summary>
    public ushort[] Encode(ReadOnlySpan<float> delta)
    {
        var random = new ExactSampler();
        return Array.ConvertAll(Rounded(delta, random), steps =>
            unchecked((ushort)(steps + random.Gaussian(Deviation)))
        );
    }

    public double[] Decode(ushort[] sum) =>
        Array.ConvertAll(sum, steps => unchecked((short)steps) * _clipNorm / Length);

    /// <summary>
    /// Rounds each value up or down by chance, which keeps its mean but lengthens the vector. So the length is checked
    /// afterwards, in whole numbers, and the delta is shortened until it fits.
    /// </summary>
    internal int[] Rounded(ReadOnlySpan<float> delta, ExactSampler random)
    {
        int[] rounded = new int[delta.Length];
        double norm = Norms.Of(delta);
        if (!double.IsFinite(norm))
        {
            return rounded;
        }

        double largest = LargestShare * Length;
        double scale = Length / Math.Max(norm, _clipNorm);
        while (true)
        {
            long squares = 0;
            for (int i = 0; i < rounded.Length; i++)
            {
                double exact = Math.Clamp(delta[i] * scale, -largest, largest);
                rounded[i] = (int)Math.Floor(exact + random.Fraction());
                squares += (long)rounded[i] * rounded[i];
            }

            if (squares <= (long)Length * Length)
            {
                return rounded;
            }

            scale *= 0.998 * Length / Math.Sqrt(squares);
        }
    }
}
