using FedOcr.Common;

namespace FedOcr.Inference.Imaging;

/// <summary>Prepares a whole photo, which keeps its proportions and its polarity.</summary>
/// <param name="Side">A photo is shrunk until neither side is longer.</param>
internal sealed record PhotoPreparation(int Side) : Preparation(Side, Side)
{
    public const int DefaultSide = 320;
    public const int LeastSide = 64;
    public const int GreatestSide = 2048;

    /// <summary>
    /// The input is padded to a multiple of this, so that every level of a pyramid halves it exactly.
    /// </summary>
    public const int SideStep = 32;

    public override (int? Height, int? Width) InputSize => (null, null);

    public override string Description =>
        FormattableString.Invariant($"grey;longest={Side};{LevelSteps};pad={SideStep}");

    public static PhotoPreparation Checked(int side)
    {
        if (side is < LeastSide or > GreatestSide)
        {
            throw new InputException($"'photoSide' is {side}. Set it from {LeastSide} to {GreatestSide}.");
        }

        return new PhotoPreparation(side);
    }

    public override GrayImage Fit(GrayImage image)
    {
        double scale = Math.Min(1, (double)Side / Math.Max(image.Width, image.Height));
        int width = Math.Max(1, (int)Math.Round(image.Width * scale));
        int height = Math.Max(1, (int)Math.Round(image.Height * scale));
        return Resampler.Resize(image, width, height);
    }

    public override InputPlane Standardise(Span<float> levels, int width)
    {
        float scale = 1 / Centre(levels, width);
        int height = levels.Length / width;
        float[] values = new float[Padded(width) * Padded(height)];
        var input = new InputPlane(Padded(width), Padded(height), values, Polarity: 1);
        for (int y = 0; y < height; y++)
        {
            Levels.Rescale(levels.Slice(y * width, width), 0, scale, input.Values.AsSpan(y * input.Width, width));
        }

        return input;
    }

    private static int Padded(int side) => Multiples.RoundUp(side, SideStep);
}
