using SkiaSharp;

namespace FedOcr.Inference.Imaging;

internal static class PngWriter
{
    public static SKImage ToSkia(this GrayImage image) =>
        SKImage.FromPixelCopy(
            new SKImageInfo(image.Width, image.Height, SKColorType.Gray8, SKAlphaType.Opaque),
            image.Pixels
        );

    public static byte[] ToPng(this GrayImage image)
    {
        using SKImage picture = image.ToSkia();
        return picture.ToPng();
    }

    public static byte[] ToPng(this SKImage picture)
    {
        using SKPixmap pixels = picture.PeekPixels();
        using SKData png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.Sub, zLibLevel: 3))!;
        return png.ToArray();
    }
}
