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
        Preparation preparation = spec.Architecture.Preparation;
        GrayImage image = sticker.Image;
        InputPlane input = preparation.Prepare(image);
        int[] classes = [.. spec.Alphabet.Encode(sticker.Text).Where(symbol => symbol != Alphabet.Blank)];
        var batch = new Batch(spec, [new Example(input, classes)]);

        // Standardising is part of what is attacked, so it is repeated here where the gradient can pass through it.
        torch.Tensor pixels = torch.tensor(image.ToLevels()).view(1, 1, image.Height, image.Width).requires_grad_();
        torch.Tensor centred = pixels - pixels.mean();
        torch.Tensor standard = input.Polarity * centred / ((centred.square().mean() + 1e-6).sqrt() + Preparation.SpreadFloor);
        torch.Tensor scores = Batch.Flatten(network.Forward(torch.nn.functional.pad(standard, [preparation.Margin, preparation.Margin])));

        // In single precision the loss of a confident reading rounds to zero, and the attack would lose its direction.
        scores = scores.to(torch.float64).log_softmax(1);
        torch.Tensor gradient = torch.autograd.grad([Losses.ForText(scores, batch, spec)], [pixels])[0];
        return new Sticker(GrayImage.FromLevels(image.Width, image.Height, (pixels + (255 * epsilon * gradient.sign())).detach().ToFloats()), sticker.Label);
    }
}
