using System.Numerics.Tensors;

namespace FedOcr.Inference.Imaging;

/// <summary>
/// Multi-scale Retinex (Rahman et al. 1996): each pixel is set against its surroundings at three sizes, which cancels
/// the lighting.
/// </summary>
internal static class Retinex
{
    // Keeps the logarithm from blowing up the noise of black areas.
    private const float Floor = 8;
    private const float Gain = 64;

    private static readonly int[] SurroundSizes = [8, 24, 72];

    public static void Apply(Span<float> levels, int width)
    {
        int height = levels.Length / width;
        TensorPrimitives.Subtract(levels, TensorPrimitives.Min(levels), levels);
        TensorPrimitives.Multiply(levels, 255 / (TensorPrimitives.Max(levels) + Floor), levels);
        var image = GrayImage.FromLevels(width, height, levels);
        Logarithm(levels);
        foreach (int size in SurroundSizes)
        {
            // Shrinking and growing with a triangle filter is nearly a Gaussian blur, at a cost that does not depend on
            // its size.
            GrayImage coarse = Resampler.Resize(image, Math.Max(1, width / size), Math.Max(1, height / size));
            float[] surround = Resampler.Resize(coarse, width, height).ToLevels();
            Logarithm(surround);
            TensorPrimitives.MultiplyAdd(surround, -1f / SurroundSizes.Length, levels, levels);
        }

        TensorPrimitives.Multiply(levels, Gain, levels);
    }

    private static void Logarithm(Span<float> levels)
    {
        TensorPrimitives.Add(levels, Floor, levels);
        TensorPrimitives.Log(levels, levels);
    }
}
