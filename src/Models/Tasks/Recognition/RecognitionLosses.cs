using FedOcr.Inference.ModelFiles;
using FedOcr.Training.Batches;
using FedOcr.Training.Tasks;
using static TorchSharp.torch;

namespace FedOcr.Models.Tasks;

internal static class RecognitionLosses
{
    public static Tensor ForText(TextLoss loss, Tensor logits)
    {
        Batch batch = loss.Batch;
        Tensor logProbabilities = logits.log_softmax(1);
        float[] OutputOf(int line) =>
            logProbabilities.detach().narrow(0, batch.FirstColumns[line], batch.Columns[line]).to(float32).ToFloats();

        int[][] texts = loss.Texts(OutputOf);
        if (loss.Spec.Slots is int slots)
        {
            return TorchLosses.CrossEntropy(logProbabilities, TextLoss.SlotTargets(texts, slots), loss);
        }

        Tensor sum = nn.functional.ctc_loss(
            logProbabilities.SideBySide(batch),
            targets: Longs(texts.SelectMany(text => text)),
            input_lengths: Longs(batch.Columns),
            target_lengths: Longs(texts.Select(text => text.Length)),
            Alphabet.Blank,
            zero_infinity: true,
            nn.Reduction.Sum
        );
        return TorchLosses.PerExample(sum, loss);
    }

    public static Tensor ForPin(PinLoss loss, Tensor logits) =>
        TorchLosses.CrossEntropy(logits.log_softmax(1), loss.DrawTargets((int)logits.shape[0]), loss);

    private static Tensor Longs(IEnumerable<int> values) => tensor(values.Select(value => (long)value).ToArray());
}
