using System.Numerics.Tensors;
using FedOcr.Inference.Photos;
using FedOcr.Models.Networks;
using static TorchSharp.torch;
using Tensor = TorchSharp.torch.Tensor;

namespace FedOcr.Models.Detection;

/// <summary>Patches with the loss of differentiable binarization (Liao et al. 2020), and one for the direction of reading.</summary>
internal sealed class DetectionBatch(PhotoPatch[] patches)
{
    // The paper's 50 leaves few points with any gradient on so coarse a map.
    private const float Steepness = 20;

    // Keeps a batch with little or no text from weighing more than others.
    private const float LeastPoints = 100;

    private readonly DetectionTargets _targets = new(patches);

    public Tensor Loss(TorchNetwork network)
    {
        const int Quarters = TextMap.PointsInCell;
        static Tensor Points(float[] values) => tensor(values).view(-1, Quarters);
        Tensor output = Batch.Flatten(network.Forward(stack(patches.Select(patch => patch.Input.ToTensor().squeeze(0)))));     // [cells, channels]
        var (kernel, taught, border) = (Points(_targets.Kernel), Points(_targets.Taught), Points(_targets.Border));
        float kernelPoints = TensorPrimitives.Sum(_targets.Kernel);
        float text = kernelPoints + (LeastPoints * patches.Length);

        Tensor logits = output.narrow(1, 0, Quarters).Plus(tensor(TextMap.Prior));
        Tensor threshold = output.narrow(1, Quarters, Quarters).contiguous().sigmoid();
        Tensor binary = logits.sigmoid().Plus(threshold, -1).Times(Steepness).sigmoid().mul(taught);
        Tensor dice = binary.mul(kernel).sum().Times(2).Plus(tensor(1f)).div(binary.sum().Plus(tensor(kernelPoints + 1)));
        Tensor thresholdError = threshold.Plus(Points(_targets.Threshold), -1).abs().mul(border).sum();
        Tensor headingError = output.narrow(1, 2 * Quarters, 2).Plus(tensor(_targets.Heading).view(-1, 2), -1).square().mul(kernel.sum(1, keepdim: true)).sum();
        return nn.functional.binary_cross_entropy_with_logits(logits, kernel, taught, nn.Reduction.Sum).Plus(headingError, 0.5f).Times(1 / text)
            .Plus(tensor(1f).Plus(dice, -1))
            .Plus(thresholdError, 2 / (TensorPrimitives.Sum(_targets.Border) + LeastPoints));
    }
}
