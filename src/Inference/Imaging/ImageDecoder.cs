using System.Buffers;
using System.Runtime.InteropServices;
using FedOcr.Inference.Files;
using SkiaSharp;

namespace FedOcr.Inference.Imaging;

/// <summary>Decodes an image file to upright, opaque grey.</summary>
internal static class ImageDecoder
{
    public const int MaxFileBytes = 64 << 20;
    public const int MaxPixels = 64_000_000;

    public static GrayImage Load(string path) => Load(path, image => image);

    /// <summary>Loads an image and passes it on, so that an objection from <paramref name="use"/> names the file too.</summary>
    public static T Load<T>(string path, Func<GrayImage, T> use) => UserFile.Parse(path, "image", MaxFileBytes, bytes => use(Decode(bytes)));

    public static GrayImage Decode(ReadOnlySpan<byte> file)
    {
        if (file.Length > MaxFileBytes)
        {
            throw new InputException($"the image is larger than the limit of {MaxFileBytes >> 20} MB. Use a smaller one.");
        }

        ImageFormats.EnsureSupported(file);
        using var data = SKData.CreateCopy(file);
        using SKCodec codec = SKCodec.Create(data) ?? throw Damaged();
        var (width, height) = (codec.Info.Width, codec.Info.Height);
        if ((long)width * height > MaxPixels)
        {
            throw new InputException($"the image is {width}×{height}, past the limit of {MaxPixels / 1_000_000} megapixels. Crop or shrink it.");
        }

        var info = new SKImageInfo(width, height, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        byte[] buffer = ArrayPool<byte>.Shared.Rent(info.BytesSize);
        var pinned = GCHandle.Alloc(buffer, GCHandleType.Pinned);
        try
        {
            if (codec.GetPixels(info, pinned.AddrOfPinnedObject()) != SKCodecResult.Success)
            {
                throw Damaged();
            }

            byte[] grey = ToGrey(MemoryMarshal.Cast<byte, uint>(buffer.AsSpan(0, info.BytesSize)));
            return Upright(new GrayImage(width, height, grey), codec.EncodedOrigin);
        }
        finally
        {
            pinned.Free();
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private static InputException Damaged() => new("the image is damaged or cut short. Save or copy it again.");

    private static byte[] ToGrey(ReadOnlySpan<uint> rgba)
    {
        byte[] grey = new byte[rgba.Length];
        uint common = uint.MaxValue;
        for (int i = 0; i < rgba.Length; i++)
        {
            uint pixel = rgba[i];
            common &= pixel;
            grey[i] = (byte)(((77 * (pixel & 255)) + (150 * ((pixel >> 8) & 255)) + (29 * ((pixel >> 16) & 255)) + 128) >> 8);
        }

        if (common >> 24 != 255)
        {
            int ground = GroundFor(rgba, grey);
            for (int i = 0; i < grey.Length; i++)
            {
                int alpha = (int)(rgba[i] >> 24);
                grey[i] = (byte)(((grey[i] * alpha) + (ground * (255 - alpha)) + 127) / 255);
            }
        }

        return grey;
    }

    // Bare ink needs a contrasting ground. A picture that only has clear edges needs one that blends in.
    private static int GroundFor(ReadOnlySpan<uint> rgba, ReadOnlySpan<byte> grey)
    {
        double cover = 1e-9, sum = 0, squares = 0;
        for (int i = 0; i < grey.Length; i++)
        {
            double alpha = (rgba[i] >> 24) / 255.0;
            cover += alpha;
            sum += alpha * grey[i];
            squares += alpha * grey[i] * grey[i];
        }

        double mean = sum / cover;
        bool isPicture = cover > grey.Length / 2.0 && (squares / cover) - (mean * mean) > 100;
        return isPicture ? (int)mean : mean < 128 ? 255 : 0;
    }

    private static GrayImage Upright(GrayImage stored, SKEncodedOrigin origin)
    {
        if (origin == SKEncodedOrigin.TopLeft)
        {
            return stored;
        }

        bool transposed = origin >= SKEncodedOrigin.LeftTop;
        bool mirrorX = origin is SKEncodedOrigin.TopRight or SKEncodedOrigin.BottomRight or SKEncodedOrigin.RightTop or SKEncodedOrigin.RightBottom;
        bool mirrorY = origin is SKEncodedOrigin.BottomRight or SKEncodedOrigin.BottomLeft or SKEncodedOrigin.RightBottom or SKEncodedOrigin.LeftBottom;
        var (width, height) = transposed ? (stored.Height, stored.Width) : (stored.Width, stored.Height);
        byte[] pixels = new byte[width * height];
        for (int y = 0; y < height; y++)
        {
            for (int x = 0; x < width; x++)
            {
                var (u, v) = (mirrorX ? width - 1 - x : x, mirrorY ? height - 1 - y : y);
                pixels[(y * width) + x] = stored.Pixels[transposed ? (u * stored.Width) + v : (v * stored.Width) + u];
            }
        }

        return new GrayImage(width, height, pixels);
    }
}
