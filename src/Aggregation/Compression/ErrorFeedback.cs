using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Compression;

/// <summary>
/// Adds what compression dropped to the next delta, so that it is late rather than lost (Karimireddy et al. 2019).
/// </summary>
internal sealed class ErrorFeedback(float[]? owed = null)
{
    private int _round;
    private float[]? _owedBeforeRound;

    /// <summary>What has been dropped and not yet sent, if anything.</summary>
    public float[]? Owed { get; private set; } = owed;

    /// <summary>A round that is asked for again starts from what was owed before it.</summary>
    public byte[] Encode(DeltaCodec codec, float[] delta, int round)
    {
        if (codec.IsExact)
        {
            return codec.Encode(delta);
        }

        if (round != _round)
        {
            _round = round;
            _owedBeforeRound = Owed;
        }

        float[] total = [.. delta];
        TensorPrimitives.Add(total, _owedBeforeRound ?? new float[total.Length], total);
        byte[] bytes = codec.Encode(total);
        TensorPrimitives.Subtract(total, codec.Decode(bytes, total.Length), total);
        Owed = total;
        return bytes;
    }
}
