namespace FedOcr.Aggregation.Secure;

/// <summary>Turns a group's weighted deltas into whole numbers whose sum cannot overflow.</summary>
internal sealed class FixedPoint
{
    private readonly double _bound;
    private readonly double _scale;

    /// <summary><paramref name="claims"/> are the members' example counts, and no value of a delta may exceed <paramref name="bound"/>.</summary>
    public FixedPoint(int[] claims, double maxWeightRatio, double bound)
    {
        double cap = WeightCap.For(claims, maxWeightRatio);
        Weights = Array.ConvertAll(claims, claim => Math.Clamp(claim, 0, cap));
        (_bound, _scale) = (bound, (1 << 30) / (bound * Math.Max(1, Weights.Sum())));
    }

    public double[] Weights { get; }

    public uint[] Encode(float[] delta, int member) => Array.ConvertAll(delta, value => (uint)(int)Math.Round(Math.Clamp(value, -_bound, _bound) * Weights[member] * _scale));

    /// <summary>The weighted sum of the deltas.</summary>
    public double[] Decode(uint[] sum) => Array.ConvertAll(sum, value => (int)value / _scale);
}
