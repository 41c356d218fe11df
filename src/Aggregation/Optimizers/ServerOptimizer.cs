namespace FedOcr.Aggregation.Optimizers;

/// <summary>Decides how far the model moves, given the direction in which the devices moved on average.</summary>
internal abstract class ServerOptimizer
{
    /// <summary>How many numbers it remembers for each weight.</summary>
    public abstract int MemoryPerWeight { get; }

    /// <summary>Updates <paramref name="weights"/> and <paramref name="memory"/> in place. Memory starts as zeros, and steps count from 1.</summary>
    public abstract void Step(Span<float> weights, ReadOnlySpan<float> delta, Span<float> memory, int step, float rate);
}
