using FedOcr.Datasets.Stickers;
using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Inference.Imaging;
using SkiaSharp;

namespace FedOcr.Datasets.Inspection;

/// <summary>One picture of many stickers, each above its label, to spot wrong labels and bad crops at a glance.</summary>
internal static class ContactSheet
{
    public const string DefaultFileName = "contact-sheet.png";

    private const int MaxStickers = 120;
    private const int Columns = 6;
    private const int CellWidth = 230;
    private const int CellHeight = 64;

    public static byte[] Draw(IReadOnlyList<Sticker> stickers)
    {
        int shown = Math.Min(MaxStickers, stickers.Count);
        using var surface = SKSurface.Create(
            new SKImageInfo(Columns * CellWidth, Math.Max(1, (shown + Columns - 1) / Columns) * CellHeight)
        );
        using var captions = new Captions();
        surface.Canvas.Clear(new SKColor(0xE4, 0xEB, 0xF5));
        for (int cell = 0; cell < shown; cell++)
        {
            Sticker sticker = stickers[(int)((long)cell * stickers.Count / shown)];
            var (x, y) = ((cell % Columns * CellWidth) + 6, (cell / Columns * CellHeight) + 6);
            float scale = Math.Min(Math.Min(1, 32f / sticker.Image.Height), (CellWidth - 12f) / sticker.Image.Width);
            using SKImage image = sticker.Image.ToSkia();
            surface.Canvas.DrawImage(
                image,
                SKRect.Create(x, y, image.Width * scale, image.Height * scale),
                new SKSamplingOptions(SKFilterMode.Linear)
            );
            captions.Draw(surface.Canvas, sticker.Text, x, y + 38, height: 10, maxWidth: CellWidth - 12);
        }

        using SKImage sheet = surface.Snapshot();
        return sheet.ToPng();
    }
}
