namespace FedOcr.Aggregation.Optimizers;

/// <summary>Decides how far the model moves, given the direction in which the devices moved on average.</summary>
/// <remarks>
/// One instance serves many jobs, and a step may be repeated after a crash. So keep all state in the memory that it is
/// given, which is stored with the job.
/// </remarks>
public abstract class ServerOptimizer
{
    /// <summary>How many numbers it remembers for each weight.</summary>
    public abstract int MemoryPerWeight { get; }

    /// <summary>Takes one step, in place.</summary>
    /// <param name="weights">The model, to be moved.</param>
    /// <param name="delta">The devices' mean of trained weights minus starting weights.</param>
    /// <param name="memory"><see cref="MemoryPerWeight"/> numbers for each weight. They start as zeros.</param>
    /// <param name="count">How many steps there have been, including this one.</param>
    /// <param name="rate">The job's server learning rate, after its schedule.</param>
    public abstract void Apply(
        Span<float> weights,
        ReadOnlySpan<float> delta,
        Span<float> memory,
        int count,
        float rate
    );
}
