using FedOcr.Datasets.Stickers;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Tasks;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

/// <summary>
/// The fast gradient sign method (Goodfellow et al. 2015), to measure how much a model's reading can be disturbed.
/// </summary>
internal static class Fgsm
{
    /// <summary>The task whose models can be disturbed.</summary>
    public static ModelTask Task => ModelTask.Recognition;

    /// <summary>
    /// Moves every pixel by <paramref name="epsilon"/> of the full grey range, whichever way raises the label's loss.
    /// </summary>
    public static Sticker Disturb(ITrainer trainer, Model model, Sticker sticker, float epsilon)
    {
        ModelSpec spec = model.Spec;
        GrayImage image = sticker.Image;
        InputPlane input = spec.Preparation.Prepare(image);
        int[] classes = [.. spec.Alphabet.Encode(sticker.Text).Where(symbol => symbol != Alphabet.Blank)];
        var loss = new TextLoss(Batch.Alone(spec, input), spec, [new Example(input, classes)]);
        float[] gradient = trainer.PixelGradient(model.Weights, loss);

        // The image's mean and spread are taken as fixed, so only the polarity stands between its pixels and the input.
        float[] levels = image.ToLevels();
        for (int i = 0; i < levels.Length; i++)
        {
            var (y, x) = Math.DivRem(i, image.Width);
            int uphill = input.Polarity * MathF.Sign(gradient[(y * input.Width) + spec.Preparation.Margin + x]);
            levels[i] += 255 * epsilon * uphill;
        }

        return new Sticker(GrayImage.FromLevels(image.Width, image.Height, levels), sticker.Label);
    }
}
