namespace FedOcr.Aggregation.Secure;

/// <summary>Turns a group's weighted deltas into whole numbers whose sum cannot overflow.</summary>
internal sealed class FixedPoint
{
    // Half of what an int can hold, which leaves room for rounding.
    private const int LargestSum = 1 << 30;

    private readonly double _bound;
    private readonly double _scale;

    /// <summary>
    /// <paramref name="claims"/> are the members' example counts, and no value of a delta may exceed
    /// <paramref name="bound"/>.
    /// </summary>
    public FixedPoint(int[] claims, double maxWeightRatio, double bound)
    {
        double cap = WeightCap.For(claims, maxWeightRatio);
        Weights = Array.ConvertAll(claims, claim => Math.Clamp(claim, 0, cap));
        _bound = bound;
        _scale = LargestSum / (bound * Math.Max(1, Weights.Sum()));
    }

    public double[] Weights { get; }

    public uint[] Encode(ReadOnlySpan<float> delta, int member)
    {
        uint[] whole = new uint[delta.Length];
        double factor = Weights[member] * _scale;
        for (int i = 0; i < whole.Length; i++)
        {
            double bounded = double.ClampNative(delta[i], -_bound, _bound);
            whole[i] = (uint)double.ConvertToIntegerNative<int>(Math.Round(bounded * factor));
        }

        return whole;
    }

    /// <summary>The weighted sum of the deltas.</summary>
    public double[] Decode(uint[] sum) => Array.ConvertAll(sum, value => (int)value / _scale);
}
