using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Compression;

/// <summary>Adds what compression dropped to the next delta, so that it is late rather than lost (Karimireddy et al. 2019).</summary>
internal sealed class ErrorFeedback(DeltaCodec codec)
{
    private (int Round, float[]? Before, float[]? After) _owed;

    /// <summary>A round that is asked for again starts from what was owed before it.</summary>
    public byte[] Encode(float[] delta, int round)
    {
        if (codec.IsExact)
        {
            return codec.Encode(delta);
        }

        float[]? owed = round == _owed.Round ? _owed.Before : _owed.After;
        float[] total = [.. delta];
        TensorPrimitives.Add(total, owed ?? new float[total.Length], total);
        byte[] bytes = codec.Encode(total);
        TensorPrimitives.Subtract(total, codec.Decode(bytes, total.Length), total);
        _owed = (round, owed, total);
        return bytes;
    }
}
