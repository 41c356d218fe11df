using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace FedOcr.Aggregation.Secure;

/// <summary>Masks are AES in counter mode, and are added modulo 2³², so they cancel exactly.</summary>
internal static class Masks
{
    /// <summary>How many of a group must stay to the end. It is a majority, so no two sets that large can be told different things.</summary>
    public static int Threshold(int members) => Math.Max(3, (members / 2) + 1);

    public static void Apply(Span<uint> vector, byte[] seed, bool subtract)
    {
        uint[] stream = new uint[(vector.Length + 3) / 4 * 4];
        for (int block = 0; block < stream.Length / 4; block++)
        {
            stream[4 * block] = (uint)block;
        }

        using var aes = Aes.Create();
        aes.Key = seed;
        aes.EncryptEcb(MemoryMarshal.AsBytes(stream.AsSpan()), MemoryMarshal.AsBytes(stream.AsSpan()), PaddingMode.None);
        TensorPrimitives.MultiplyAdd(stream.AsSpan(0, vector.Length), subtract ? uint.MaxValue : 1, vector, vector);
    }

    /// <summary>Of two members, the earlier adds their shared mask and the later subtracts it.</summary>
    public static void ApplyPairwise(Span<uint> vector, KeyPair own, int ownPlace, byte[] peer, int peerPlace) => Apply(vector, own.KeyWith(peer, "mask"u8), subtract: ownPlace > peerPlace);
}
