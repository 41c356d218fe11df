namespace FedOcr.Aggregation;

/// <summary>A learning rate over time: a straight warm-up, then constant or a cosine down to nearly zero.</summary>
internal sealed record Schedule(double Peak, int Steps, int WarmupSteps, bool Cosine)
{
    /// <summary>Steps count from 1.</summary>
    public float At(int step)
    {
        double warmup = Math.Min(1, step / (WarmupSteps + 1.0));
        double decay = Cosine ? (1 + Math.Cos(Math.PI * (step - 1) / Steps)) / 2 : 1;
        return (float)(Peak * warmup * decay);
    }
}
