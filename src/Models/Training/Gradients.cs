using System.Numerics.Tensors;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Networks;
using TorchSharp;

namespace FedOcr.Models.Training;

internal static class Gradients
{
    /// <summary>The loss of some stickers at the model's weights, and the gradient that training follows.</summary>
    public static (float Loss, float[] Gradient) Of(TorchNetwork network, Model model, IEnumerable<Sticker> stickers, Recipe recipe, SeededRandom random)
    {
        Lesson lesson = Lessons.For(model.Spec, stickers, recipe, random);
        (float Loss, float[] Gradient) At(float[] weights)
        {
            using var scope = torch.NewDisposeScope();
            network.Load(weights);
            torch.Tensor mean = lesson(network);
            return (mean.item<float>(), network.GradientOf(mean));
        }

        var (loss, gradient) = At(model.Weights);
        if (recipe.SamRadius > 0)
        {
            TensorPrimitives.MultiplyAdd(gradient, recipe.SamRadius / Length(gradient), model.Weights, gradient);
            gradient = At(gradient).Gradient;
        }

        TensorPrimitives.Multiply(gradient, Math.Min(1, recipe.MaxGradientLength / Length(gradient)), gradient);
        return (loss, gradient);
    }

    /// <summary>Goes through the stickers again and again, in a new order each time.</summary>
    public static IEnumerable<Sticker[]> Batches(IReadOnlyList<Sticker> stickers, int size, SeededRandom random) =>
        Enumerable.InfiniteSequence(0, 1).SelectMany(_ => random.Shuffled(stickers)).Chunk(size);

    private static float Length(float[] vector) => TensorPrimitives.Norm(vector) + 1e-12f;
}
