namespace FedOcr.Aggregation.Optimizers;

/// <summary>Forgets large deltas more slowly than Adam, so a run of small ones does not blow up the step.</summary>
internal sealed class FedYogi(float momentum) : AdaptiveOptimizer(momentum)
{
    protected override float NextSquare(float square, float delta) =>
        square + MathF.CopySign((1 - SquareMomentum) * delta * delta, (delta * delta) - square);
}
