using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Optimizers;

/// <summary>
/// An optimiser with its schedule and weight decay: everything that turns a mean delta into the next model.
/// </summary>
internal sealed record Strategy(ServerOptimizer Optimizer, Schedule Schedule, float WeightDecay)
{
    /// <summary>
    /// Leaves its arguments as they were. <paramref name="time"/> is the place in the schedule, from 1.
    /// </summary>
    public (float[] Weights, OptimizerState State) Apply(
        float[] weights,
        ReadOnlySpan<float> delta,
        OptimizerState state,
        int time
    )
    {
        float rate = Schedule.At(time);
        float[] next = new float[weights.Length];
        float[] memory = state.Steps == 0 ? new float[Optimizer.MemoryPerWeight * weights.Length] : [.. state.Memory];
        TensorPrimitives.Multiply(weights, 1 - (rate * WeightDecay), next);
        Optimizer.Apply(next, delta, memory, state.Steps + 1, rate);
        return (next, new OptimizerState(state.Steps + 1, memory));
    }
}

internal sealed record OptimizerState(int Steps, float[] Memory)
{
    public static OptimizerState Fresh { get; } = new(0, []);
}
