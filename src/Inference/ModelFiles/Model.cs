namespace FedOcr.Inference.ModelFiles;

/// <summary>A network with its weights, as one flat vector in the architecture's order.</summary>
internal sealed record Model(ModelSpec Spec, float[] Weights)
{
    public static Model Untrained(ModelSpec spec, long seed) => new(spec, spec.Architecture.InitialWeights(seed));

    public Span<float> this[string name] => Weights.AsSpan(Spec.Architecture.RangeOf(name));
}
