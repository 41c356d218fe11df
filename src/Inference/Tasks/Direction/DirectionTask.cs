using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Tasks;

/// <summary>
/// Tells whether a line is upside down. It scores every column, and the line gets the mean of their logits.
/// </summary>
internal sealed class DirectionTask : ModelTask
{
    public const string Upright = "↑";
    public const string UpsideDown = "↓";

    private const int Classes = 3;

    public override string Noun => "direction model";

    /// <summary>The log-odds that the line is upright.</summary>
    public static float Evidence(float[] logits) => logits.Chunk(Classes).Average(column => column[1] - column[2]);

    public override Alphabet ClassesFor(string? characters) => new(Upright + UpsideDown);
}
