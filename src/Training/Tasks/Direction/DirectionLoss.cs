using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

/// <summary>
/// Each line has one of the <paramref name="Classes"/>, which the mean of its columns' logits should name.
/// </summary>
internal sealed record DirectionLoss(Batch Batch, long[] Classes) : Loss(Batch)
{
    public override double Evaluate(ReadOnlySpan<float> output, int channels, Span<float> gradient)
    {
        float[] means = new float[Batch.Count * channels];
        for (int line = 0; line < Batch.Count; line++)
        {
            int start = Batch.FirstColumns[line] * channels;
            for (int i = 0; i < Batch.Columns[line] * channels; i++)
            {
                means[(line * channels) + (i % channels)] += output[start + i] / Batch.Columns[line];
            }
        }

        float[] ofMeans = new float[means.Length];
        double loss = CrossEntropy.Evaluate(means, channels, Classes, 1.0 / Batch.Count, ofMeans);
        for (int line = 0; line < Batch.Count; line++)
        {
            Span<float> ofLine = Batch.Slice(gradient, line, channels);
            for (int i = 0; i < ofLine.Length; i++)
            {
                ofLine[i] = ofMeans[(line * channels) + (i % channels)] / Batch.Columns[line];
            }
        }

        return loss;
    }
}
