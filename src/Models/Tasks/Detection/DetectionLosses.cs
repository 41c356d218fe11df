using FedOcr.Inference.Tasks;
using FedOcr.Training.Tasks;
using static TorchSharp.torch;

namespace FedOcr.Models.Tasks;

internal static class DetectionLosses
{
    private const int Quarters = TextMap.PointsInCell;

    public static Tensor ForPatches(DetectionLoss loss, Tensor output)
    {
        DetectionTargets targets = loss.Targets;
        Tensor kernel = Points(targets.Kernel);
        Tensor taught = Points(targets.Taught);

        Tensor logits = output.narrow(1, 0, Quarters).Plus(tensor(TextMap.Prior));
        Tensor threshold = output.narrow(1, Quarters, Quarters).contiguous().sigmoid();
        Tensor binary = logits.sigmoid().Plus(threshold, -1).Times(DetectionLoss.Steepness).sigmoid().mul(taught);

        Tensor overlap = binary.mul(kernel).sum().Times(2).Plus(tensor(1f));
        Tensor dice = overlap.div(binary.sum().Plus(tensor(loss.KernelPoints + 1)));
        Tensor thresholdError = threshold.Plus(Points(targets.Threshold), -1).abs().mul(Points(targets.Border)).sum();

        Tensor headingMiss = output.narrow(1, 2 * Quarters, 2).Plus(tensor(targets.Heading).view(-1, 2), -1);
        Tensor headingError = headingMiss.square().mul(kernel.sum(1, keepdim: true)).sum();
        Tensor crossEntropy = nn.functional.binary_cross_entropy_with_logits(logits, kernel, taught, nn.Reduction.Sum);

        Tensor pointLoss = crossEntropy.Plus(headingError, DetectionLoss.HeadingWeight).Times(loss.PointWeight);
        Tensor diceLoss = tensor(1f).Plus(dice, -1);
        return pointLoss.Plus(diceLoss).Plus(thresholdError, loss.ThresholdWeight);
    }

    private static Tensor Points(float[] values) => tensor(values).view(-1, Quarters);
}
