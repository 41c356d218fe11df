using System.Numerics.Tensors;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Networks;

namespace FedOcr.Models.Training;

/// <summary>Shows a sticker a little differently each time: cropped, tilted, lit and focused as another photo of it might be.</summary>
internal static class Augmentation
{
    /// <summary>A <paramref name="strength"/> of 0 leaves the sticker as reading would see it; 1 is the default.</summary>
    public static Example Apply(Sticker sticker, ModelSpec spec, float strength, SeededRandom random)
    {
        Preparation preparation = spec.Preparation;
        GrayImage image = sticker.Image;
        float[] levels = image.ToLevels();
        var (width, scale, offset) = (image.Width, 1f, 0f);
        if (strength > 0)
        {
            // Padding outweighs cropping, which could cut off a final dot.
            float before = strength * random.Uniform(-1.5f, 4);
            float span = before + image.Width + (strength * random.Uniform(-1.5f, 4));
            width = preparation.Width ?? Math.Max(8, (int)(span * MathF.Exp(strength * random.Within(0.18f))));
            (scale, offset) = (width / span, before * width / span);
            levels = Warp(levels, image, width, scale, offset, strength, random);
            Expose(levels, width, strength, random);
        }

        return new Example(
            preparation.Standardise(levels, width),
            spec.Alphabet.Encode(sticker.Text),
            sticker.Label.Extents?.Select(extent => extent.Moved(scale, offset + preparation.Margin)).ToArray())
        {
            Also = [.. sticker.Label.Also.Select(spec.Alphabet.Encode).Where(text => !text.Contains(Alphabet.Blank))],
        };
    }

    private static float[] Warp(float[] levels, GrayImage image, int width, float scale, float offset, float strength, SeededRandom random)
    {
        var source = new LevelGrid<float>(levels, image.Width, image.Height);
        float zoom = MathF.Exp(strength * random.Uniform(-0.1f, 0.16f));
        float lift = strength * random.Within(0.06f * image.Height);
        float tilt = strength * random.Within(0.1f * image.Height) / width;
        float slant = strength * random.Within(0.15f);
        var (ripple, wavelength, phase) = (strength * random.Uniform(0, 1), random.Uniform(4, 12), random.Uniform(0, MathF.Tau));
        float ground = Ground(levels, image);
        float middle = (image.Height - 1) / 2f;

        float[] warped = new float[width * image.Height];
        for (int x = 0; x < width; x++)
        {
            var (sin, cos) = MathF.SinCos(phase + (x / wavelength));
            float columnX = ((x + 0.5f - offset) / scale) - 0.5f + (ripple * sin);
            float columnY = middle + lift + (tilt * (x - (width / 2f))) + (ripple * cos / 2);
            for (int y = 0; y < image.Height; y++)
            {
                float u = columnX + (slant * (y - middle));
                float v = columnY + (zoom * (y - middle));
                warped[(y * width) + x] = u < -1 || v < -1 || u > image.Width || v > image.Height ? ground : source.At(u, v);
            }
        }

        return warped;
    }

    // The mean of the top and bottom rows. Repeating the edge instead would draw out strokes that touch it.
    private static float Ground(float[] levels, GrayImage image) =>
        (TensorPrimitives.Sum(levels.AsSpan(..image.Width)) + TensorPrimitives.Sum(levels.AsSpan(^image.Width..))) / (2 * image.Width);

    public static void Expose(Span<float> levels, int width, float strength, SeededRandom random)
    {
        if (random.Chance(0.25 * strength))
        {
            foreach (int step in (ReadOnlySpan<int>)[1, width])
            {
                TensorPrimitives.Lerp(levels[..^step], levels[step..].ToArray(), random.Uniform(0.1f, 0.5f), levels[..^step]);
            }
        }

        // Bending the grey scale makes strokes bolder or thinner.
        float darkest = TensorPrimitives.Min(levels);
        float range = TensorPrimitives.Max(levels) - darkest + 1;
        float bend = Math.Min(1, strength) * random.Within(0.9f) / range;
        float shade = strength * random.Within(0.25f) * range / width;
        float noise = strength * 0.08f * range * random.Next() * random.Next();
        for (int row = 0; row < levels.Length; row += width)
        {
            for (int x = 0; x < width; x++)
            {
                float level = levels[row + x] - darkest;
                levels[row + x] = level + (bend * level * (range - level)) + (shade * x) + (noise * random.Grain());
            }
        }
    }
}
