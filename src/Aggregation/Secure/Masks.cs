using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace FedOcr.Aggregation.Secure;

/// <summary>Masks are AES in counter mode, and are added modulo 2³², so they cancel exactly.</summary>
internal static class Masks
{
    private const int ChunkLength = 8192;
    private const int WordsPerBlock = 4;

    /// <summary>
    /// How many of a group must stay to the end. It is a majority, so no two sets that large can be told different
    /// things.
    /// </summary>
    public static int Threshold(int members) => Math.Max(3, (members / 2) + 1);

    public static void Apply(Span<uint> vector, byte[] seed, bool subtract)
    {
        // Small chunks stay in the cache, and off the large object heap.
        Span<uint> counters = stackalloc uint[ChunkLength];
        Span<uint> stream = stackalloc uint[ChunkLength];
        using var aes = Aes.Create();
        aes.Key = seed;
        for (int start = 0; start < vector.Length; start += ChunkLength)
        {
            for (int at = 0; at < ChunkLength; at += WordsPerBlock)
            {
                counters[at] = (uint)(start + at) / WordsPerBlock;
            }

            Span<uint> part = vector[start..Math.Min(vector.Length, start + ChunkLength)];
            aes.EncryptEcb(MemoryMarshal.AsBytes(counters), MemoryMarshal.AsBytes(stream), PaddingMode.None);
            TensorPrimitives.MultiplyAdd(stream[..part.Length], subtract ? uint.MaxValue : 1, part, part);
        }
    }

    /// <summary>Of two members, the earlier adds their shared mask and the later subtracts it.</summary>
    public static void ApplyPairwise(Span<uint> vector, KeyPair own, int ownPlace, byte[] peer, int peerPlace) =>
        Apply(vector, own.KeyWith(peer, "mask"u8), subtract: ownPlace > peerPlace);
}
