using System.Buffers.Binary;
using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace FedOcr.Aggregation.Secure;

/// <summary>Masks are AES in counter mode, and are added modulo the size of a word, so they cancel exactly.</summary>
internal static class Masks
{
    private const int ChunkBytes = 32_768;
    private const int BlockBytes = 16;

    /// <summary>
    /// How many of a group must stay to the end. It is a majority, so that nobody's seed and key can both be rebuilt. A
    /// job may ask for more with <paramref name="least"/>.
    /// </summary>
    public static int Threshold(int members, int least = 0) => Math.Max(Math.Max(3, least), (members / 2) + 1);

    /// <summary>Lets the coordinator check a seed that it has rebuilt, and tells it nothing before.</summary>
    public static byte[] CommitmentTo(byte[] seed) => SHA256.HashData([.. "seed"u8, .. seed]);

    public static void Apply<T>(Span<T> vector, byte[] seed, bool subtract)
        where T : unmanaged, IBinaryInteger<T>
    {
        // Small chunks stay in the cache, and off the large object heap.
        Span<byte> counters = stackalloc byte[ChunkBytes];
        Span<byte> stream = stackalloc byte[ChunkBytes];
        ReadOnlySpan<T> mask = MemoryMarshal.Cast<byte, T>(stream);
        T sign = subtract ? T.AllBitsSet : T.One;

        using var aes = Aes.Create();
        aes.Key = seed;
        uint block = 0;
        for (int start = 0; start < vector.Length; start += mask.Length)
        {
            for (int at = 0; at < ChunkBytes; at += BlockBytes)
            {
                BinaryPrimitives.WriteUInt32LittleEndian(counters[at..], block++);
            }

            Span<T> part = vector[start..Math.Min(vector.Length, start + mask.Length)];
            aes.EncryptEcb(counters, stream, PaddingMode.None);
            TensorPrimitives.MultiplyAdd(mask[..part.Length], sign, part, part);
        }
    }

    /// <summary>Of two members, the earlier adds their shared mask and the later subtracts it.</summary>
    public static void ApplyPairwise<T>(Span<T> vector, KeyPair own, int ownPlace, byte[] peer, int peerPlace)
        where T : unmanaged, IBinaryInteger<T> =>
        Apply(vector, own.KeyWith(peer, "mask"u8), subtract: ownPlace > peerPlace);
}
