namespace FedOcr.Inference.Photos;

/// <summary>A direction model's classes. It scores every column of a line, and the line gets the mean of their logits.</summary>
internal static class Direction
{
    public const string Upright = "↑";
    public const string UpsideDown = "↓";

    private const int Classes = 3;

    /// <summary>The log-odds that the line is upright.</summary>
    public static float Evidence(float[] logits) => logits.Chunk(Classes).Average(column => column[1] - column[2]);
}
