using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using FedOcr.Inference.Files;
using SkiaSharp;

namespace FedOcr.Inference.Imaging;

/// <summary>Decodes an image file to upright, opaque grey.</summary>
internal static class ImageDecoder
{
    public const int MaxFileBytes = 64 << 20;
    public const int MaxPixels = 64_000_000;

    private const int LargePixels = 1 << 18;
    private const int StripRows = 32;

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

        // A large JPEG is decoded in strips, so that its colours never lie in memory all at once.
        var info = new SKImageInfo(width, height, SKColorType.Rgba8888, SKAlphaType.Unpremul);
        bool inStrips = codec.EncodedFormat == SKEncodedImageFormat.Jpeg && width * height > LargePixels && codec.StartScanlineDecode(info) == SKCodecResult.Success;
        int rows = inStrips ? StripRows : height;
        byte[] grey = GC.AllocateUninitializedArray<byte>(width * height);
        using var colours = SKData.Create(rows * info.RowBytes);
        for (int top = 0; top < height; top += rows)
        {
            int count = Math.Min(rows, height - top);
            if (inStrips ? codec.GetScanlines(colours.Data, count, info.RowBytes) != count : codec.GetPixels(info, colours.Data) != SKCodecResult.Success)
            {
                throw Damaged();
            }

            ToGrey(MemoryMarshal.Cast<byte, uint>(colours.AsSpan())[..(count * width)], grey.AsSpan(top * width, count * width));
        }

        return Upright(new GrayImage(width, height, grey), codec.EncodedOrigin);
    }

    private static InputException Damaged() => new("the image is damaged or cut short. Save or copy it again.");

    private static void ToGrey(ReadOnlySpan<uint> rgba, Span<byte> grey)
    {
        int lanes = Vector128<uint>.Count;
        var common = Vector128<uint>.AllBitsSet;
        int done = 0;
        for (; done + (4 * lanes) <= rgba.Length; done += 4 * lanes)
        {
            ReadOnlySpan<Vector128<uint>> pixels = MemoryMarshal.Cast<uint, Vector128<uint>>(rgba.Slice(done, 4 * lanes));
            common &= pixels[0] & pixels[1] & pixels[2] & pixels[3];
            Vector128.Narrow(Vector128.Narrow(Luma(pixels[0]), Luma(pixels[1])), Vector128.Narrow(Luma(pixels[2]), Luma(pixels[3]))).CopyTo(grey[done..]);
        }

        for (; done < rgba.Length; done++)
        {
            common &= Vector128.Create(rgba[done]);
            grey[done] = (byte)Luma(Vector128.Create(rgba[done]))[0];
        }

        if (!Vector128.EqualsAll(common >> 24, Vector128.Create(255u)))
        {
            int ground = GroundFor(rgba, grey);
            for (int i = 0; i < grey.Length; i++)
            {
                int alpha = (int)(rgba[i] >> 24);
                grey[i] = (byte)(((grey[i] * alpha) + (ground * (255 - alpha)) + 127) / 255);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<uint> Luma(Vector128<uint> rgba)
    {
        // Red and blue, and green and alpha, as pairs of 16-bit halves, which multiply faster than whole words.
        Vector128<uint> weighted = ((rgba.AsUInt16() & Vector128.Create((ushort)255)) * Vector128.Create(77u | (29u << 16)).AsUInt16()
            + ((rgba.AsUInt16() >> 8) * Vector128.Create(150u).AsUInt16())).AsUInt32();
        return ((weighted & Vector128.Create(0xFFFFu)) + (weighted >> 16) + Vector128.Create(128u)) >> 8;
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
