using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using FedOcr.Common;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Training.Batches;

/// <summary>
/// Shows a sticker a little differently each time: cropped, tilted, lit and focused as another photo of it might be.
/// </summary>
internal static class Augmentation
{
    private const int LeastWidth = 8;

    /// <summary>
    /// A <paramref name="strength"/> of 0 leaves the sticker as reading would see it; 1 is the default.
    /// </summary>
    public static Example Apply(Sticker sticker, ModelSpec spec, float strength, SeededRandom random)
    {
        Preparation preparation = spec.Preparation;
        GrayImage image = sticker.Image;
        float[] levels = image.ToLevels();
        var frame = new Frame(image.Width, Scale: 1, Offset: 0);
        if (strength > 0)
        {
            frame = DrawFrame(image, preparation, strength, random);
            levels = Warp(levels, image, frame, strength, random);
            Exposure.Vary(levels, frame.Width, strength, random);
        }

        InputPlane input = preparation.Standardise(levels, frame.Width);
        float left = frame.Offset + preparation.Margin;
        Extent[]? extents = sticker.Label.Extents?.Select(extent => extent.Moved(frame.Scale, left)).ToArray();
        IEnumerable<int[]> also = sticker.Label.Also.Select(spec.Alphabet.Encode);
        return new Example(input, spec.Alphabet.Encode(sticker.Text), extents)
        {
            Also = [.. also.Where(text => !text.Contains(Alphabet.Blank))],
        };
    }

    private static Frame DrawFrame(GrayImage image, Preparation preparation, float strength, SeededRandom random)
    {
        // Padding outweighs cropping, which could cut off a final dot.
        float before = strength * random.Uniform(-1.5f, 4);
        float after = strength * random.Uniform(-1.5f, 4);
        float span = before + image.Width + after;
        int Stretched() => Math.Max(LeastWidth, (int)(span * MathF.Exp(strength * random.Within(0.18f))));

        int width = preparation.Width ?? Stretched();
        return new Frame(width, Scale: width / span, Offset: before * width / span);
    }

    private static float[] Warp(float[] levels, GrayImage image, Frame frame, float strength, SeededRandom random)
    {
        int width = frame.Width;
        float zoom = MathF.Exp(strength * random.Uniform(-0.1f, 0.16f));
        float lift = strength * random.Within(0.06f * image.Height);
        float tilt = strength * random.Within(0.1f * image.Height) / width;
        float slant = strength * random.Within(0.15f);
        float ripple = strength * random.Uniform(0, 1);
        float wavelength = random.Uniform(4, 12);
        float phase = random.Uniform(0, MathF.Tau);
        float middle = (image.Height - 1) / 2f;

        // Where each column's middle comes from.
        float[] columnX = new float[width];
        float[] columnY = new float[width];
        for (int x = 0; x < width; x++)
        {
            var (sin, cos) = MathF.SinCos(phase + (x / wavelength));
            columnX[x] = ((x + 0.5f - frame.Offset) / frame.Scale) - 0.5f + (ripple * sin);
            columnY[x] = middle + lift + (tilt * (x - (width / 2f))) + (ripple * cos / 2);
        }

        var source = new LevelGrid<float>(levels, image.Width, image.Height);
        var ground = Vector128.Create(Ground(levels, image));
        float[] warped = new float[width * image.Height];
        for (int y = 0; y < image.Height; y++)
        {
            for (int next = 0; next < width; next += Vector128<float>.Count)
            {
                // The last block overlaps the one before it rather than running past the edge.
                int x = Math.Min(next, width - Vector128<float>.Count);
                Vector128<float> u = Vector128.Create(columnX, x) + Vector128.Create(slant * (y - middle));
                Vector128<float> v = Vector128.Create(columnY, x) + Vector128.Create(zoom * (y - middle));
                var level = Vector128.ConditionalSelect(IsOutside(image, u, v), ground, source.At(u, v));
                level.CopyTo(warped, (y * width) + x);
            }
        }

        return warped;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> IsOutside(GrayImage image, Vector128<float> x, Vector128<float> y) =>
        Vector128.LessThan(Vector128.MinNative(x, y), Vector128.Create(-1f))
        | Vector128.GreaterThan(x, Vector128.Create((float)image.Width))
        | Vector128.GreaterThan(y, Vector128.Create((float)image.Height));

    // The mean of the top and bottom rows. Repeating the edge instead would draw out strokes that touch it.
    private static float Ground(float[] levels, GrayImage image)
    {
        float top = TensorPrimitives.Sum(levels.AsSpan(..image.Width));
        float bottom = TensorPrimitives.Sum(levels.AsSpan(^image.Width..));
        return (top + bottom) / (2 * image.Width);
    }

    /// <summary>The width of the new image, and how an x of the old one maps into it.</summary>
    private readonly record struct Frame(int Width, float Scale, float Offset);
}
