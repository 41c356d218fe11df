using System.Buffers;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FedOcr.Inference.Imaging;

/// <summary>Resizes with a triangle filter that widens when shrinking, so thin strokes fade instead of vanishing.</summary>
internal static class Resampler
{
    private const int Lanes = 16;

    public static GrayImage Resize(GrayImage image, int width, int height)
    {
        if (image.Width == width && image.Height == height)
        {
            return image;
        }

        // Each pass blends whole rows, which vectorises, and transposes, so that the second pass can do the same.
        byte[] transposed = ArrayPool<byte>.Shared.Rent(image.Width * height);
        byte[] pixels = new byte[width * height];
        BlendRowsAndTranspose(image.Pixels, image.Width, image.Height, transposed, height);
        BlendRowsAndTranspose(transposed, height, image.Width, pixels, width);
        ArrayPool<byte>.Shared.Return(transposed);
        return new GrayImage(width, height, pixels);
    }

    private static void BlendRowsAndTranspose(ReadOnlySpan<byte> source, int rowLength, int rows, Span<byte> target, int targetRows)
    {
        float step = (float)rows / targetRows;
        float radius = Math.Max(1, step);
        float[] weights = new float[(int)(2 * radius) + 2];
        Span<byte> blended = stackalloc byte[Lanes];
        for (int y = 0; y < targetRows; y++)
        {
            float centre = ((y + 0.5f) * step) - 0.5f;
            int first = Math.Max(0, (int)MathF.Floor(centre - radius) + 1);
            var (count, total) = (0, 0f);
            for (; first + count < Math.Min(rows, centre + radius); count++)
            {
                total += weights[count] = 1 - (MathF.Abs(first + count - centre) / radius);
            }

            for (int next = 0; next < rowLength; next += Lanes)
            {
                // The last block overlaps the one before it rather than running past the edge.
                int x = Math.Max(0, Math.Min(next, rowLength - Lanes));
                Blend(source[((first * rowLength) + x)..], rowLength, weights.AsSpan(0, count), 1 / total).CopyTo(blended);
                for (int lane = 0, at = (x * targetRows) + y; lane < Math.Min(Lanes, rowLength); lane++, at += targetRows)
                {
                    target[at] = blended[lane];
                }
            }
        }
    }

    private static Vector128<byte> Blend(ReadOnlySpan<byte> source, int rowLength, ReadOnlySpan<float> weights, float scale)
    {
        Vector128<float> a = default, b = default, c = default, d = default;
        for (int row = 0; row < weights.Length; row++)
        {
            ReadOnlySpan<byte> rest = source[(row * rowLength)..];
            var (low, high) = Vector128.Widen(rest.Length >= Lanes ? Vector128.Create(rest) : Padded(rest));
            var weight = Vector128.Create(weights[row]);
            a += Vector128.ConvertToSingle(Vector128.WidenLower(low).AsInt32()) * weight;
            b += Vector128.ConvertToSingle(Vector128.WidenUpper(low).AsInt32()) * weight;
            c += Vector128.ConvertToSingle(Vector128.WidenLower(high).AsInt32()) * weight;
            d += Vector128.ConvertToSingle(Vector128.WidenUpper(high).AsInt32()) * weight;
        }

        static Vector128<int> Rounded(Vector128<float> sum, float scale) => Vector128.ConvertToInt32Native((sum * scale) + Vector128.Create(0.5f));
        return Vector128.Narrow(Vector128.Narrow(Rounded(a, scale), Rounded(b, scale)), Vector128.Narrow(Rounded(c, scale), Rounded(d, scale))).AsByte();
    }

    private static Vector128<byte> Padded(ReadOnlySpan<byte> few)
    {
        Vector128<byte> padded = default;
        few.CopyTo(MemoryMarshal.AsBytes(new Span<Vector128<byte>>(ref padded)));
        return padded;
    }
}
