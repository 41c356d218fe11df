using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace FedOcr.Aggregation.Privacy;

/// <summary>
/// Draws the discrete Gaussian exactly, from a cryptographic source and with whole numbers only (Canonne, Kamath and
/// Steinke 2020). An instance serves one thread.
/// </summary>
internal sealed class ExactSampler
{
    private readonly ulong[] _words = new ulong[2048];
    private int _left;

    /// <summary>Gives x with a chance that is proportional to exp(-x² / 2 deviation²).</summary>
    public long Gaussian(int deviation)
    {
        ulong scale = (ulong)deviation;
        while (true)
        {
            long candidate = Laplace(scale);
            long excess = Math.Abs(candidate) - deviation;
            if (ExpChance((ulong)(excess * excess), 2 * scale * scale))
            {
                return candidate;
            }
        }
    }

    /// <summary>At least 0 and below 1.</summary>
    public double Fraction() => (Word() >> 11) / (double)(1UL << 53);

    // Gives x with a chance that is proportional to exp(-|x| / scale).
    private long Laplace(ulong scale)
    {
        while (true)
        {
            ulong signAndRemainder = Below(2 * scale);
            bool isNegative = (signAndRemainder & 1) == 1;
            ulong size = signAndRemainder >> 1;
            if (!SmallExpChance(size, scale))
            {
                continue;
            }

            while (SmallExpChance(1, 1))
            {
                size += scale;
            }

            // Zero would otherwise come up with both signs.
            if (size > 0 || !isNegative)
            {
                return isNegative ? -(long)size : (long)size;
            }
        }
    }

    // True with a chance of exp(-numerator / denominator).
    private bool ExpChance(ulong numerator, ulong denominator)
    {
        for (; numerator > denominator; numerator -= denominator)
        {
            if (!SmallExpChance(1, 1))
            {
                return false;
            }
        }

        return SmallExpChance(numerator, denominator);
    }

    // The same for a fraction up to 1. The chances of stopping at an odd trial add up to the exponential's series.
    private bool SmallExpChance(ulong numerator, ulong denominator)
    {
        ulong trial = numerator == denominator ? 2UL : 1UL;
        while (Below(denominator * trial) < numerator)
        {
            trial++;
        }

        return ulong.IsOddInteger(trial);
    }

    // Multiplies instead of dividing, and rejects the few words that would favour some results.
    private ulong Below(ulong bound)
    {
        while (true)
        {
            ulong result = Math.BigMul(Word(), bound, out ulong low);
            if (low >= bound || low >= unchecked(0 - bound) % bound)
            {
                return result;
            }
        }
    }

    private ulong Word()
    {
        if (_left == 0)
        {
            RandomNumberGenerator.Fill(MemoryMarshal.AsBytes(_words.AsSpan()));
            _left = _words.Length;
        }

        return _words[--_left];
    }
}
