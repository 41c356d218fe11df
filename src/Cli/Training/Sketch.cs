using FedOcr.Inference.Imaging;

namespace FedOcr.Cli.Training;

/// <summary>Draws a sticker in the terminal, with two pixels to a character cell, one above the other.</summary>
internal static class Sketch
{
    private const int Height = 16;
    private const int MaxWidth = 78;
    private const float InkAbove = 0.6f;
    private const string Blocks = " ▀▄█";

    public static string Of(GrayImage image, Preparation preparation)
    {
        int width = Math.Min(MaxWidth, image.Width * Height / image.Height);
        GrayImage small = Resampler.Resize(image, width, Height);
        InputPlane plane = (preparation with { Height = Height }).Prepare(small);

        int Ink(int x, int y) => plane.Values[(y * plane.Width) + preparation.Margin + x] > InkAbove ? 1 : 0;
        char Cell(int x, int row) => Blocks[Ink(x, 2 * row) + (2 * Ink(x, (2 * row) + 1))];
        string Row(int row) => string.Concat(Enumerable.Range(0, small.Width).Select(x => Cell(x, row)));

        return string.Join('\n', Enumerable.Range(0, Height / 2).Select(Row));
    }
}
