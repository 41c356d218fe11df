namespace FedOcr.Aggregation.Optimizers;

/// <summary>Each weight moves by about the learning rate.</summary>
internal sealed class FedAdam(float momentum) : AdaptiveOptimizer(momentum)
{
    protected override float NextSquare(float square, float delta) =>
        (SquareMomentum * square) + ((1 - SquareMomentum) * delta * delta);
}
