using System.Buffers;
using System.Numerics.Tensors;

namespace FedOcr.Inference.Imaging;

/// <summary>Resizes with a triangle filter that widens when shrinking, so thin strokes fade instead of vanishing.</summary>
internal static class Resampler
{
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
        float[] buffer = ArrayPool<float>.Shared.Rent(2 * rowLength);
        Span<float> row = buffer.AsSpan(0, rowLength);
        Span<float> sum = buffer.AsSpan(rowLength, rowLength);
        float step = (float)rows / targetRows;
        float radius = Math.Max(1, step);
        for (int y = 0; y < targetRows; y++)
        {
            float centre = ((y + 0.5f) * step) - 0.5f;
            float total = 0;
            sum.Clear();
            for (int from = Math.Max(0, (int)MathF.Floor(centre - radius) + 1); from < Math.Min(rows, centre + radius); from++)
            {
                float weight = 1 - (MathF.Abs(from - centre) / radius);
                TensorPrimitives.ConvertChecked(source.Slice(from * rowLength, rowLength), row);
                TensorPrimitives.MultiplyAdd(row, weight, sum, sum);
                total += weight;
            }

            float scale = 1 / total;
            for (int x = 0; x < sum.Length; x++)
            {
                target[(x * targetRows) + y] = (byte)float.ConvertToIntegerNative<int>((sum[x] * scale) + 0.5f);
            }
        }

        ArrayPool<float>.Shared.Return(buffer);
    }
}
