namespace FedOcr.Aggregation.Optimizers;

/// <summary>Never forgets, so its steps shrink by themselves. It needs a larger learning rate than Adam.</summary>
internal sealed class FedAdagrad(float momentum) : AdaptiveOptimizer(momentum)
{
    protected override float NextSquare(float square, float delta) => square + (delta * delta);

    protected override float SquareScale(int step) => 1;
}
