using FedOcr.Datasets.Stickers;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Networks;
using TorchSharp;

namespace FedOcr.Models.Analysis;

/// <summary>The fast gradient sign method (Goodfellow et al. 2015), to measure how much a model's reading can be disturbed.</summary>
internal static class Fgsm
{
    /// <summary>Moves every pixel by <paramref name="epsilon"/> of the full grey range, whichever way raises the label's loss.</summary>
    public static Sticker Disturb(TorchNetwork network, ModelSpec spec, Sticker sticker, float epsilon)
    {
        using var scope = torch.NewDisposeScope();
        Preparation preparation = spec.Preparation;
        GrayImage image = sticker.Image;
        InputPlane input = preparation.Prepare(image);
        int[] classes = [.. spec.Alphabet.Encode(sticker.Text).Where(symbol => symbol != Alphabet.Blank)];
        var batch = new Batch(spec, [new Example(input, classes)]);

        // In single precision the loss of a confident reading rounds to zero, and the attack would lose its direction.
        torch.Tensor pixels = input.ToTensor().requires_grad_();
        torch.Tensor scores = Batch.Flatten(network.Forward(pixels)).to(torch.float64).log_softmax(1);
        float[] gradient = torch.autograd.grad([Losses.ForText(scores, batch, spec)], [pixels])[0].ToFloats();

        // The image's mean and spread are taken as fixed, so only the polarity stands between its pixels and the input.
        float Direction(int i) => input.Polarity * MathF.Sign(gradient[(i / image.Width * input.Width) + preparation.Margin + (i % image.Width)]);
        return new Sticker(GrayImage.FromLevels(image.Width, image.Height, [.. image.Pixels.Select((level, i) => level + (255 * epsilon * Direction(i)))]), sticker.Label);
    }
}
