using FedOcr.Training.Batches;

namespace FedOcr.Training;

/// <summary>What a batch should teach. A task makes it.</summary>
internal abstract record Loss(Batch Batch)
{
    /// <summary>Returns the mean loss of a network's output, and writes its derivative.</summary>
    /// <param name="output">As [all columns or cells, channels].</param>
    /// <param name="channels">The length of its rows.</param>
    /// <param name="gradient">Of the same shape, and all zeros.</param>
    public abstract double Evaluate(ReadOnlySpan<float> output, int channels, Span<float> gradient);
}
