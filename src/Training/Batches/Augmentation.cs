using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.Intrinsics;
using FedOcr.Common;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Training.Batches;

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
            sticker.Label.Extents?.Select(extent => extent.Moved(scale, offset + preparation.Margin)).ToArray()
        )
        {
            Also = [.. sticker.Label.Also.Select(spec.Alphabet.Encode).Where(text => !text.Contains(Alphabet.Blank))],
        };
    }

    private static float[] Warp(
        float[] levels,
        GrayImage image,
        int width,
        float scale,
        float offset,
        float strength,
        SeededRandom random
    )
    {
        var source = new LevelGrid<float>(levels, image.Width, image.Height);
        float zoom = MathF.Exp(strength * random.Uniform(-0.1f, 0.16f));
        float lift = strength * random.Within(0.06f * image.Height);
        float tilt = strength * random.Within(0.1f * image.Height) / width;
        float slant = strength * random.Within(0.15f);
        var (ripple, wavelength, phase) = (
            strength * random.Uniform(0, 1),
            random.Uniform(4, 12),
            random.Uniform(0, MathF.Tau)
        );
        float ground = Ground(levels, image);
        float middle = (image.Height - 1) / 2f;

        float[] warped = new float[width * image.Height];
        float[] columnX = new float[width],
            columnY = new float[width];
        for (int x = 0; x < width; x++)
        {
            var (sin, cos) = MathF.SinCos(phase + (x / wavelength));
            columnX[x] = ((x + 0.5f - offset) / scale) - 0.5f + (ripple * sin);
            columnY[x] = middle + lift + (tilt * (x - (width / 2f))) + (ripple * cos / 2);
        }

        for (int y = 0; y < image.Height; y++)
        {
            for (int next = 0; next < width; next += Vector128<float>.Count)
            {
                // The last block overlaps the one before it rather than running past the edge.
                int x = Math.Min(next, width - Vector128<float>.Count);
                Vector128<float> u = Vector128.Create(columnX, x) + Vector128.Create(slant * (y - middle));
                Vector128<float> v = Vector128.Create(columnY, x) + Vector128.Create(zoom * (y - middle));
                Vector128<float> outside =
                    Vector128.LessThan(Vector128.MinNative(u, v), Vector128.Create(-1f))
                    | Vector128.GreaterThan(u, Vector128.Create((float)image.Width))
                    | Vector128.GreaterThan(v, Vector128.Create((float)image.Height));
                Vector128
                    .ConditionalSelect(outside, Vector128.Create(ground), source.At(u, v))
                    .CopyTo(warped, (y * width) + x);
            }
        }

        return warped;
    }

    // The mean of the top and bottom rows. Repeating the edge instead would draw out strokes that touch it.
    private static float Ground(float[] levels, GrayImage image) =>
        (TensorPrimitives.Sum(levels.AsSpan(..image.Width)) + TensorPrimitives.Sum(levels.AsSpan(^image.Width..)))
        / (2 * image.Width);

    public static void Expose(Span<float> levels, int width, float strength, SeededRandom random)
    {
        if (random.Chance(0.25 * strength))
        {
            foreach (int step in (ReadOnlySpan<int>)[1, width])
            {
                TensorPrimitives.Lerp(
                    levels[..^step],
                    levels[step..].ToArray(),
                    random.Uniform(0.1f, 0.5f),
                    levels[..^step]
                );
            }
        }

        // Bending the grey scale makes strokes bolder or thinner.
        float darkest = TensorPrimitives.Min(levels);
        float range = TensorPrimitives.Max(levels) - darkest + 1;
        float bend = Math.Min(1, strength) * random.Within(0.9f) / range;
        float shade = strength * random.Within(0.25f) * range / width;
        float noise = strength * 0.08f * range * random.Next() * random.Next();
        float[] grain = new float[width];
        for (int start = 0; start < levels.Length; start += width)
        {
            random.FillWithGrain(grain);
            Span<float> row = levels.Slice(start, width);
            int x = 0;
            for (; x + Vector<float>.Count <= width; x += Vector<float>.Count)
            {
                Vector<float> level = new Vector<float>(row[x..]) - new Vector<float>(darkest);
                (
                    level
                    + (bend * level * (new Vector<float>(range) - level))
                    + (shade * Vector.CreateSequence<float>(x, 1))
                    + (noise * new Vector<float>(grain, x))
                ).CopyTo(row[x..]);
            }

            for (; x < width; x++)
            {
                float level = row[x] - darkest;
                row[x] = level + (bend * level * (range - level)) + (shade * x) + (noise * grain[x]);
            }
        }
    }
}
