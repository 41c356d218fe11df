using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace FedOcr.Inference.Imaging;

/// <summary>
/// Arithmetic on rows of grey levels. TensorPrimitives has all of it, but its generic code is compiled on first use,
/// which takes as long as reading a hundred images. Code on 128-bit vectors is compiled ahead of time.
/// </summary>
internal static class Levels
{
    public static void Widen(ReadOnlySpan<byte> pixels, Span<float> levels)
    {
        ReadOnlySpan<uint> fours = MemoryMarshal.Cast<byte, uint>(pixels);
        Span<Vector128<float>> wide = MemoryMarshal.Cast<float, Vector128<float>>(levels);
        for (int i = 0; i < fours.Length; i++)
        {
            Vector128<byte> bytes = Vector128.CreateScalar(fours[i]).AsByte();
            Vector128<uint> words = Vector128.WidenLower(Vector128.WidenLower(bytes));
            wide[i] = Vector128.ConvertToSingle(words.AsInt32());
        }

        for (int i = 4 * fours.Length; i < pixels.Length; i++)
        {
            levels[i] = pixels[i];
        }
    }

    /// <summary>Writes (level + offset) × scale.</summary>
    public static void Rescale(ReadOnlySpan<float> levels, float offset, float scale, Span<float> target)
    {
        ReadOnlySpan<Vector128<float>> from = MemoryMarshal.Cast<float, Vector128<float>>(levels);
        Span<Vector128<float>> to = MemoryMarshal.Cast<float, Vector128<float>>(target);
        for (int i = 0; i < from.Length; i++)
        {
            to[i] = (from[i] + Vector128.Create(offset)) * scale;
        }

        for (int i = 4 * from.Length; i < levels.Length; i++)
        {
            target[i] = (levels[i] + offset) * scale;
        }
    }

    /// <summary>The sum of the cubes of how far each level lies above the mean of the two at that distance.</summary>
    public static float Skew(ReadOnlySpan<float> row, int reach)
    {
        if (row.Length <= 2 * reach)
        {
            return 0;
        }

        ReadOnlySpan<Vector128<float>> left = MemoryMarshal.Cast<float, Vector128<float>>(row);
        ReadOnlySpan<Vector128<float>> middle = MemoryMarshal.Cast<float, Vector128<float>>(row[reach..]);
        ReadOnlySpan<Vector128<float>> right = MemoryMarshal.Cast<float, Vector128<float>>(row[(2 * reach)..]);
        Vector128<float> cubes = default;
        for (int i = 0; i < right.Length; i++)
        {
            Vector128<float> contrast = middle[i] - ((left[i] + right[i]) * 0.5f);
            cubes += contrast * contrast * contrast;
        }

        float sum = Vector128.Sum(cubes);
        for (int x = reach + (4 * right.Length); x + reach < row.Length; x++)
        {
            float contrast = row[x] - ((row[x - reach] + row[x + reach]) * 0.5f);
            sum += contrast * contrast * contrast;
        }

        return sum;
    }
}
