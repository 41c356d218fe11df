using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Optimizers;

/// <summary>Applies the mean delta as it is (McMahan et al. 2017).</summary>
internal sealed class FedAvg : ServerOptimizer
{
    public override int MemoryPerWeight => 0;

    public override void Apply(
        Span<float> weights,
        ReadOnlySpan<float> delta,
        Span<float> memory,
        int count,
        float rate
    ) => TensorPrimitives.MultiplyAdd(delta, rate, weights, weights);
}
