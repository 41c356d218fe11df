using System.Numerics.Tensors;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

/// <summary>
/// The three losses of differentiable binarization (Liao et al. 2020), and one for the direction of reading.
/// </summary>
internal sealed record DetectionLoss(Batch Batch, DetectionTargets Targets) : Loss(Batch)
{
    /// <summary>The paper's 50 leaves few points with any gradient on so coarse a map.</summary>
    public const float Steepness = 20;

    public const float HeadingWeight = 0.5f;

    // Keeps a batch with little or no text from weighing more than others.
    private const float LeastPoints = 100;

    public float KernelPoints { get; } = TensorPrimitives.Sum(Targets.Kernel);

    /// <summary>What the cross-entropy and the heading's error are multiplied by.</summary>
    public float PointWeight => 1 / (KernelPoints + (LeastPoints * Batch.Count));

    public float ThresholdWeight => 2 / (TensorPrimitives.Sum(Targets.Border) + LeastPoints);
}
