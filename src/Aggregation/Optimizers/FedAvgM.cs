using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Optimizers;

/// <summary>Server momentum (Hsu et al. 2019).</summary>
internal sealed class FedAvgM(float momentum) : ServerOptimizer
{
    public override int MemoryPerWeight => 1;

    public override void Apply(
        Span<float> weights,
        ReadOnlySpan<float> delta,
        Span<float> memory,
        int count,
        float rate
    )
    {
        TensorPrimitives.MultiplyAdd(memory, momentum, delta, memory);
        TensorPrimitives.MultiplyAdd(memory, rate, weights, weights);
    }
}
