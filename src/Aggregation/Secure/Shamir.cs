using System.Security.Cryptography;

namespace FedOcr.Aggregation.Secure;

/// <summary>Shamir's secret sharing, byte by byte in GF(256). Holders are numbered from 0, and there can be 255.</summary>
internal static class Shamir
{
    public static byte[][] Split(byte[] secret, int holders, int threshold)
    {
        byte[][] coefficients =
        [
            .. Enumerable.Range(1, threshold - 1).Select(_ => RandomNumberGenerator.GetBytes(secret.Length)),
            secret,
        ];
        return
        [
            .. Enumerable
                .Range(1, holders)
                .Select(x =>
                {
                    byte[] share = new byte[secret.Length];
                    foreach (byte[] coefficient in coefficients)
                    {
                        for (int i = 0; i < share.Length; i++)
                        {
                            share[i] = (byte)(Multiply(share[i], x) ^ coefficient[i]);
                        }
                    }

                    return share;
                }),
        ];
    }

    /// <summary>Gives the secret from at least the threshold's number of shares, and noise from fewer.</summary>
    public static byte[] Combine(IReadOnlyList<(int Holder, byte[] Share)> shares)
    {
        byte[] secret = new byte[shares[0].Share.Length];
        foreach (var (holder, share) in shares)
        {
            int[] others = [.. shares.Where(other => other.Holder != holder).Select(other => other.Holder + 1)];
            int lagrange = Multiply(
                others.Aggregate(1, Multiply),
                Inverse(others.Aggregate(1, (product, x) => Multiply(product, x ^ (holder + 1))))
            );
            for (int i = 0; i < secret.Length; i++)
            {
                secret[i] ^= (byte)Multiply(share[i], lagrange);
            }
        }

        return secret;
    }

    // No branch or table lookup depends on the operands.
    private static int Multiply(int a, int b)
    {
        int product = 0;
        for (int bit = 0; bit < 8; bit++, b >>= 1, a = (a << 1) ^ (0x11B & -(a >> 7)))
        {
            product ^= a & -(b & 1);
        }

        return product;
    }

    // a^254, as the product of a^2, a^4, … a^128.
    private static int Inverse(int a) =>
        Enumerable.Range(0, 7).Aggregate(1, (product, _) => Multiply(product, a = Multiply(a, a)));
}
