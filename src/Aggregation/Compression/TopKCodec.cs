using System.Collections;

namespace FedOcr.Aggregation.Compression;

/// <summary>Sends only the largest share of a delta: one bit for each weight that says whether it is there, then those values as int8.</summary>
internal sealed class TopKCodec(double share) : DeltaCodec
{
    private readonly Int8Codec _values = new();

    public override byte[] Encode(ReadOnlySpan<float> delta)
    {
        float[] all = delta.ToArray();
        int[] kept =
        [
            .. Enumerable
                .Range(0, all.Length)
                .OrderByDescending(i => Math.Abs(all[i]))
                .Take((int)Math.Ceiling(share * all.Length))
                .Order(),
        ];
        byte[] present = new byte[(all.Length + 7) / 8];
        Array.ForEach(kept, i => present[i / 8] |= (byte)(1 << (i % 8)));
        return [.. present, .. _values.Encode(Array.ConvertAll(kept, i => all[i]))];
    }

    public override float[]? Decode(ReadOnlySpan<byte> bytes, int weights)
    {
        int mapLength = (weights + 7) / 8;
        if (bytes.Length < mapLength)
        {
            return null;
        }

        var present = new BitArray(bytes[..mapLength].ToArray());
        int[] kept = [.. Enumerable.Range(0, weights).Where(present.Get)];
        if (_values.Decode(bytes[mapLength..], kept.Length) is not { } values)
        {
            return null;
        }

        float[] delta = new float[weights];
        foreach (var (index, value) in kept.Zip(values))
        {
            delta[index] = value;
        }

        return delta;
    }
}
