using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Optimizers;

/// <summary>Where one layer's weights lie in the flat vector, seen as a matrix with a row for each output.</summary>
internal readonly record struct MatrixRange(int Start, int Rows, int Columns);

/// <summary>
/// Muon (Jordan et al. 2024) on the server: a matrix moves equally far along every direction of its momentum, not
/// mostly along the strongest few, which needs fewer rounds than Adam. Weights outside the matrices follow Adam.
/// </summary>
internal sealed class FedMuon(float momentum, IReadOnlyList<MatrixRange> matrices) : ServerOptimizer
{
    // Gives a matrix's elements about the step size that Adam would, so that both can share one learning rate.
    private const float TypicalStep = 0.25f;

    private readonly FedAdam _adam = new(momentum);

    public override int MemoryPerWeight => _adam.MemoryPerWeight;

    public override void Apply(
        Span<float> weights,
        ReadOnlySpan<float> delta,
        Span<float> memory,
        int count,
        float rate
    )
    {
        float[] before = weights.ToArray();
        _adam.Apply(weights, delta, memory, count, rate);
        foreach (var (start, rows, columns) in matrices)
        {
            Range range = start..(start + (rows * columns));
            float[] lookAhead = new float[rows * columns];
            TensorPrimitives.Lerp(delta[range], memory[range], momentum, lookAhead);
            float[] direction = Orthogonalization.Apply(lookAhead, rows, columns);
            float step = rate * TypicalStep * MathF.Sqrt(Math.Max(rows, columns));
            TensorPrimitives.MultiplyAdd(direction, step, before.AsSpan(range), weights[range]);
        }
    }
}
