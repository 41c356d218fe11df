using FedOcr.Training.Batches;
using FedOcr.Training.Tasks;
using static TorchSharp.torch;

namespace FedOcr.Models.Tasks;

internal static class DirectionLosses
{
    public static Tensor ForLines(DirectionLoss loss, Tensor logits)
    {
        Batch batch = loss.Batch;
        float[,] shares = new float[batch.Count, logits.shape[0]];
        for (int line = 0; line < batch.Count; line++)
        {
            for (int column = 0; column < batch.Columns[line]; column++)
            {
                shares[line, batch.FirstColumns[line] + column] = 1f / batch.Columns[line];
            }
        }

        Tensor means = tensor(shares).matmul(logits); // [lines, classes]
        return TorchLosses.CrossEntropy(means.log_softmax(1), loss.Classes, loss);
    }
}
