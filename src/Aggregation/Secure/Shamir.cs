using System.Security.Cryptography;

namespace FedOcr.Aggregation.Secure;

/// <summary>
/// Shamir's secret sharing, byte by byte in GF(256). Holders are numbered from 0, and there can be 255.
/// </summary>
internal static class Shamir
{
    public const int MaxHolders = 255;

    // x⁸ + x⁴ + x³ + x + 1, as in AES.
    private const int FieldPolynomial = 0x11B;

    public static byte[][] Split(byte[] secret, int holders, int threshold)
    {
        var random = Enumerable.Range(1, threshold - 1).Select(_ => RandomNumberGenerator.GetBytes(secret.Length));
        byte[][] coefficients = [.. random, secret];
        return [.. Enumerable.Range(1, holders).Select(x => Evaluate(coefficients, x))];
    }

    /// <summary>Gives the secret from at least the threshold's number of shares, and noise from fewer.</summary>
    public static byte[] Combine(IReadOnlyList<(int Holder, byte[] Share)> shares)
    {
        byte[] secret = new byte[shares[0].Share.Length];
        foreach (var (holder, share) in shares)
        {
            int[] others = [.. shares.Where(other => other.Holder != holder).Select(other => other.Holder + 1)];
            int numerator = others.Aggregate(1, Multiply);
            int denominator = others.Aggregate(1, (product, x) => Multiply(product, x ^ (holder + 1)));
            int lagrange = Multiply(numerator, Inverse(denominator));
            for (int i = 0; i < secret.Length; i++)
            {
                secret[i] ^= (byte)Multiply(share[i], lagrange);
            }
        }

        return secret;
    }

    // Horner's rule, with one polynomial for each byte and the highest coefficient first.
    private static byte[] Evaluate(byte[][] coefficients, int x)
    {
        byte[] values = new byte[coefficients[0].Length];
        foreach (byte[] coefficient in coefficients)
        {
            for (int i = 0; i < values.Length; i++)
            {
                values[i] = (byte)(Multiply(values[i], x) ^ coefficient[i]);
            }
        }

        return values;
    }

    // No branch or table lookup depends on the operands.
    private static int Multiply(int a, int b)
    {
        int product = 0;
        for (int bit = 0; bit < 8; bit++)
        {
            product ^= a & -(b & 1);
            b >>= 1;
            a = (a << 1) ^ (FieldPolynomial & -(a >> 7));
        }

        return product;
    }

    // a^254, as the product of a^2, a^4, … a^128.
    private static int Inverse(int a)
    {
        int product = 1;
        for (int squaring = 0; squaring < 7; squaring++)
        {
            a = Multiply(a, a);
            product = Multiply(product, a);
        }

        return product;
    }
}
