namespace FedOcr.Aggregation.Optimizers;

/// <summary>Adam on the server (Reddi et al. 2021), with bias correction: each weight moves by about the learning rate.</summary>
internal sealed class FedAdam(float momentum) : ServerOptimizer
{
    private const float SquareMomentum = 0.99f;
    private const float Epsilon = 1e-8f;

    public override int MemoryPerWeight => 2;

    public override void Step(Span<float> weights, ReadOnlySpan<float> delta, Span<float> memory, int step, float rate)
    {
        Span<float> mean = memory[..weights.Length];
        Span<float> square = memory[weights.Length..];
        float meanScale = rate / (1 - MathF.Pow(momentum, step));
        float squareScale = 1 / (1 - MathF.Pow(SquareMomentum, step));
        for (int i = 0; i < weights.Length; i++)
        {
            mean[i] = (momentum * mean[i]) + ((1 - momentum) * delta[i]);
            square[i] = (SquareMomentum * square[i]) + ((1 - SquareMomentum) * delta[i] * delta[i]);
            weights[i] += meanScale * mean[i] / (MathF.Sqrt(squareScale * square[i]) + Epsilon);
        }
    }
}
