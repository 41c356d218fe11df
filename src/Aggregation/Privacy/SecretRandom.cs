using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace FedOcr.Aggregation.Privacy;

/// <summary>Randomness that nobody can replay. Anyone who knew a seed could take the noise off again.</summary>
internal static class SecretRandom
{
    /// <summary>Takes each item independently, which is what the accountant assumes.</summary>
    public static T[] PoissonSample<T>(IReadOnlyCollection<T> items, double rate) =>
        [.. items.Zip(Uniform(items.Count)).Where(pair => pair.Second <= rate).Select(pair => pair.First)];

    /// <summary>Adds Gaussian noise, made by the Box-Muller transform.</summary>
    public static double[] WithNoise(double[] values, double deviation)
    {
        double[] uniform = Uniform(2 * values.Length);
        double[] noisy = new double[values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            double radius = Math.Sqrt(-2 * Math.Log(uniform[2 * i]));
            double angle = Math.Tau * uniform[(2 * i) + 1];
            noisy[i] = values[i] + (deviation * radius * Math.Cos(angle));
        }

        return noisy;
    }

    // Above 0 and up to 1.
    private static double[] Uniform(int count)
    {
        ulong[] bits = new ulong[count];
        RandomNumberGenerator.Fill(MemoryMarshal.AsBytes(bits.AsSpan()));
        return Array.ConvertAll(bits, word => ((word >> 11) + 1) / (double)(1UL << 53));
    }
}
