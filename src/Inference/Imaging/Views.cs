using System.Numerics.Tensors;

namespace FedOcr.Inference.Imaging;

/// <summary>Other ways to look at a line that was hard to read.</summary>
internal static class Views
{
    public static IEnumerable<InputPlane> Of(GrayImage fitted, Preparation preparation)
    {
        foreach (double stretch in (double[])[0.75, 1.3])
        {
            yield return preparation.Prepare(
                Resampler.Resize(
                    fitted,
                    Math.Min((int)(fitted.Width * stretch), fitted.Height * Preparation.MaxAspect),
                    fitted.Height
                )
            );
        }

        // In case the ink was mistaken for the ground.
        InputPlane plain = preparation.Prepare(fitted);
        yield return plain with
        {
            Values = Array.ConvertAll(plain.Values, value => -value),
        };
        yield return preparation.Prepare(Middle(fitted));
        yield return preparation.Standardise(EvenlyLit(fitted), fitted.Width);
    }

    // Without the top and bottom eighth, where a loose crop has only margin and frame.
    private static GrayImage Middle(GrayImage image)
    {
        int edge = image.Height / 8;
        var middle = new GrayImage(
            image.Width,
            image.Height - (2 * edge),
            image.Pixels[(edge * image.Width)..^(edge * image.Width)]
        );
        return Resampler.Resize(middle, image.Width, image.Height);
    }

    // Takes away shading and bands, and evens out the contrast along the line.
    private static float[] EvenlyLit(GrayImage image)
    {
        float[] Smoothed(GrayImage source, int rows) =>
            Resampler
                .Resize(
                    Resampler.Resize(source, Math.Max(1, image.Width * 2 / image.Height), rows),
                    image.Width,
                    image.Height
                )
                .ToLevels();
        float[] levels = image.ToLevels();
        TensorPrimitives.Subtract(levels, Smoothed(image, image.Height / 4), levels);
        float[] contrast = Smoothed(
            GrayImage.FromLevels(image.Width, image.Height, [.. levels.Select(level => 4 * Math.Abs(level))]),
            1
        );
        return [.. levels.Zip(contrast, (level, local) => 200 * level / (local + 4))];
    }
}
