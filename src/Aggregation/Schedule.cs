namespace FedOcr.Aggregation;

/// <summary>A learning rate over time: a straight warm-up, then constant or a cosine down to nearly zero.</summary>
internal sealed record Schedule(double Peak, int Steps, int WarmupSteps, bool Cosine)
{
    /// <summary>Steps count from 1.</summary>
    public float At(int step) =>
        (float)(
            Peak
            * Math.Min(1, step / (WarmupSteps + 1.0))
            * (Cosine ? (1 + Math.Cos(Math.PI * (step - 1) / Steps)) / 2 : 1)
        );
}
