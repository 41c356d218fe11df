using FedOcr.Training;
using FedOcr.Training.Tasks;
using static TorchSharp.torch;

namespace FedOcr.Models.Tasks;

/// <summary>The TorchSharp form of each task's loss. It takes an output of [all columns or cells, channels].</summary>
internal static class TorchLosses
{
    public static Tensor Of(Loss loss, Tensor output) =>
        loss switch
        {
            TextLoss text => RecognitionLosses.ForText(text, output),
            PinLoss pin => RecognitionLosses.ForPin(pin, output),
            DirectionLoss direction => DirectionLosses.ForLines(direction, output),
            DetectionLoss detection => DetectionLosses.ForPatches(detection, output),
            _ => FromItsOwnDerivative(loss, output),
        };

    /// <summary>The cross-entropy of each row against its target, summed, for each example of the batch.</summary>
    public static Tensor CrossEntropy(Tensor logProbabilities, long[] targets, Loss loss) =>
        PerExample(nn.functional.nll_loss(logProbabilities, tensor(targets), reduction: nn.Reduction.Sum), loss);

    public static Tensor PerExample(Tensor sum, Loss loss) => sum.div(tensor((float)loss.Batch.Count));

    // A linear function of the output that has the loss's value and slope there.
    private static Tensor FromItsOwnDerivative(Loss loss, Tensor output)
    {
        float[] values = output.detach().to(float32).ToFloats();
        float[] gradient = new float[values.Length];
        double value = loss.Evaluate(values, (int)output.shape[1], gradient);
        Tensor change = output.Plus(output.detach(), -1);
        return change.mul(tensor(gradient).view(output.shape)).sum().Plus(tensor((float)value));
    }
}
