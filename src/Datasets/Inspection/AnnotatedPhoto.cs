using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.Photos;
using SkiaSharp;

namespace FedOcr.Datasets.Inspection;

/// <summary>A photo with its lines outlined and their readings beside them.</summary>
internal static class AnnotatedPhoto
{
    private const float LongestSide = 2048;

    /// <summary>Takes an image file that has been read already, and so is known to be sound.</summary>
    public static byte[] Draw(string path, IEnumerable<FoundLine> lines, SKEncodedImageFormat format)
    {
        using SKImage photo = ImageDecoder.LoadPicture(path);
        float scale = Math.Min(1, LongestSide / Math.Max(photo.Width, photo.Height));
        var frame = SKRect.Create(MathF.Ceiling(photo.Width * scale), MathF.Ceiling(photo.Height * scale));
        using var surface = SKSurface.Create(new SKImageInfo((int)frame.Width, (int)frame.Height));
        surface.Canvas.Clear(SKColors.White);
        surface.Canvas.DrawImage(photo, frame, new SKSamplingOptions(SKFilterMode.Linear));

        float textHeight = Math.Max(9, Math.Max(frame.Width, frame.Height) / 60);
        using var captions = new Captions();
        using var paint = new SKPaint
        {
            Color = new SKColor(0x5F, 0xF0, 0x9E, 0xD0),
            StrokeWidth = textHeight / 5,
            IsAntialias = true,
        };
        foreach (var (reading, outline, _) in lines)
        {
            SKPoint[] corners =
            [
                .. outline?.Corners.Select(corner => new SKPoint(corner.X * scale, corner.Y * scale))
                    ?? [SKPoint.Empty],
            ];
            surface.Canvas.DrawPoints(SKPointMode.Polygon, [.. corners, corners[0]], paint);
            float width = (reading.Text.Length + 0.6f) * textHeight * 0.9f;
            var tag = SKRect.Create(
                Math.Max(0, Math.Min(corners.Min(corner => corner.X), frame.Width - width)),
                Math.Max(0, corners.Min(corner => corner.Y) - (1.6f * textHeight)),
                width,
                1.5f * textHeight
            );
            surface.Canvas.DrawRect(tag, paint);
            captions.Draw(
                surface.Canvas,
                reading.Text,
                tag.Left + (textHeight / 4),
                tag.Top + (textHeight / 4),
                textHeight,
                width - (textHeight / 2)
            );
        }

        using SKImage picture = surface.Snapshot();
        using SKData file = picture.Encode(format, 90);
        return file.ToArray();
    }
}
