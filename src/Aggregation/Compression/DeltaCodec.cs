using System.Runtime.InteropServices;

namespace FedOcr.Aggregation.Compression;

/// <summary>How a delta travels. This base form is plain little-endian float32.</summary>
internal class DeltaCodec
{
    public bool IsExact => GetType() == typeof(DeltaCodec);

    /// <summary>The codec for a job. <paramref name="topShare"/> is null unless only the largest values are sent.</summary>
    public static DeltaCodec For(bool quantised, double? topShare) => topShare is double share ? new TopKCodec(share) : quantised ? new Int8Codec() : new DeltaCodec();

    public virtual byte[] Encode(ReadOnlySpan<float> delta) => MemoryMarshal.AsBytes(delta).ToArray();

    /// <summary>Null if the bytes are not a delta of that many weights.</summary>
    public virtual float[]? Decode(ReadOnlySpan<byte> bytes, int weights) => bytes.Length == weights * sizeof(float) ? MemoryMarshal.Cast<byte, float>(bytes).ToArray() : null;
}
