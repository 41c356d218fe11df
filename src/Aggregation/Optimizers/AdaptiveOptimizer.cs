namespace FedOcr.Aggregation.Optimizers;

/// <summary>
/// The family of Reddi et al. 2021: momentum, divided for each weight by the size of its past deltas.
/// </summary>
internal abstract class AdaptiveOptimizer(float momentum) : ServerOptimizer
{
    protected const float SquareMomentum = 0.99f;
    private const float Epsilon = 1e-8f;

    public override int MemoryPerWeight => 2;

    public override void Apply(
        Span<float> weights,
        ReadOnlySpan<float> delta,
        Span<float> memory,
        int count,
        float rate
    )
    {
        Span<float> mean = memory[..weights.Length];
        Span<float> square = memory[weights.Length..];
        float meanScale = rate / (1 - MathF.Pow(momentum, count));
        float squareScale = SquareScale(count);
        for (int i = 0; i < weights.Length; i++)
        {
            mean[i] = (momentum * mean[i]) + ((1 - momentum) * delta[i]);
            square[i] = NextSquare(square[i], delta[i]);
            weights[i] += meanScale * mean[i] / (MathF.Sqrt(squareScale * square[i]) + Epsilon);
        }
    }

    protected abstract float NextSquare(float square, float delta);

    /// <summary>Corrects for the running square having started at zero.</summary>
    protected virtual float SquareScale(int step) => 1 / (1 - MathF.Pow(SquareMomentum, step));
}
