using System.Buffers;
using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace FedOcr.Inference.Imaging;

/// <summary>
/// Resizes with a triangle filter that widens when shrinking, so thin strokes fade instead of vanishing.
/// </summary>
internal static class Resampler
{
    // Four target rows are packed into a word for each column, which makes transposing them one store.
    private const int RowsAtOnce = sizeof(int);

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

    private static void BlendRowsAndTranspose(
        ReadOnlySpan<byte> source,
        int rowLength,
        int rows,
        Span<byte> target,
        int targetRows
    )
    {
        float step = (float)rows / targetRows;
        float radius = Math.Max(1, step);
        float[] weights = new float[(int)(2 * radius) + 2];
        int[] packed = new int[rowLength + Vector<byte>.Count];
        for (int top = 0; top < targetRows; top += RowsAtOnce)
        {
            int group = Math.Min(RowsAtOnce, targetRows - top);
            Array.Clear(packed);
            for (int y = top; y < top + group; y++)
            {
                float centre = ((y + 0.5f) * step) - 0.5f;
                int first = Math.Max(0, float.ConvertToIntegerNative<int>(MathF.Floor(centre - radius)) + 1);
                int count = Math.Min(rows, float.ConvertToIntegerNative<int>(MathF.Ceiling(centre + radius))) - first;
                float total = 0;
                for (int row = 0; row < count; row++)
                {
                    weights[row] = 1 - (MathF.Abs(first + row - centre) / radius);
                    total += weights[row];
                }

                Blend(
                    WithRoomToOverrun(source[(first * rowLength)..], count * rowLength),
                    rowLength,
                    weights.AsSpan(0, count),
                    1 / total,
                    MemoryMarshal.Cast<int, Vector<int>>(packed.AsSpan()),
                    shift: 8 * (y - top)
                );
            }

            StoreAsColumns(packed.AsSpan(0, rowLength), group, target[top..], targetRows);
        }
    }

    private static void StoreAsColumns(ReadOnlySpan<int> packed, int rows, Span<byte> target, int stride)
    {
        if (rows == RowsAtOnce)
        {
            for (int x = 0; x < packed.Length; x++)
            {
                BinaryPrimitives.WriteInt32LittleEndian(target.Slice(x * stride, RowsAtOnce), packed[x]);
            }

            return;
        }

        for (int row = 0; row < rows; row++)
        {
            for (int x = 0; x < packed.Length; x++)
            {
                target[(x * stride) + row] = (byte)(packed[x] >> (8 * row));
            }
        }
    }

    // The last block of a row runs on into the next, and what it makes of that is not used.
    private static void Blend(
        ReadOnlySpan<byte> source,
        int rowLength,
        ReadOnlySpan<float> weights,
        float scale,
        Span<Vector<int>> packed,
        int shift
    )
    {
        for (int x = 0, block = 0; x < rowLength; x += Vector<byte>.Count, block += 4)
        {
            Vector<float> a = default;
            Vector<float> b = default;
            Vector<float> c = default;
            Vector<float> d = default;
            for (int row = 0; row < weights.Length; row++)
            {
                var levels = new Vector<byte>(source.Slice((row * rowLength) + x, Vector<byte>.Count));
                Vector<ushort> low = Vector.WidenLower(levels);
                Vector<ushort> high = Vector.WidenUpper(levels);
                var weight = new Vector<float>(weights[row]);
                a += Vector.ConvertToSingle((Vector<int>)Vector.WidenLower(low)) * weight;
                b += Vector.ConvertToSingle((Vector<int>)Vector.WidenUpper(low)) * weight;
                c += Vector.ConvertToSingle((Vector<int>)Vector.WidenLower(high)) * weight;
                d += Vector.ConvertToSingle((Vector<int>)Vector.WidenUpper(high)) * weight;
            }

            packed[block] |= Rounded(a, scale) << shift;
            packed[block + 1] |= Rounded(b, scale) << shift;
            packed[block + 2] |= Rounded(c, scale) << shift;
            packed[block + 3] |= Rounded(d, scale) << shift;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<int> Rounded(Vector<float> sum, float scale) =>
        Vector.ConvertToInt32Native((sum * scale) + new Vector<float>(0.5f));

    // Only an image's last rows need the copy.
    private static ReadOnlySpan<byte> WithRoomToOverrun(ReadOnlySpan<byte> rows, int length)
    {
        if (rows.Length >= length + Vector<byte>.Count)
        {
            return rows;
        }

        byte[] padded = new byte[length + Vector<byte>.Count];
        rows[..length].CopyTo(padded);
        return padded;
    }
}
