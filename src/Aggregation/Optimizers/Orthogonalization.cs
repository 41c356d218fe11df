using System.Numerics;
using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Optimizers;

/// <summary>
/// Brings a matrix's singular values near 1 and keeps its singular vectors, by five Newton-Schulz steps.
/// </summary>
internal static class Orthogonalization
{
    private const float Linear = 3.4445f;
    private const float Cubic = -4.7750f;
    private const float Quintic = 2.0315f;
    private const int Steps = 5;
    private const int BlockRows = 4;

    public static float[] Apply(float[] matrix, int rows, int columns)
    {
        if (rows > columns)
        {
            float[] wide = Apply(Transpose(matrix, rows, columns), columns, rows);
            return Transpose(wide, columns, rows);
        }

        float[] x = new float[matrix.Length];
        TensorPrimitives.Divide(matrix, TensorPrimitives.Norm(matrix) + 1e-20f, x);
        for (int step = 0; step < Steps; step++)
        {
            // x ← (Linear + Cubic·g + Quintic·g²)·x, where g = x·xᵀ.
            float[] gram = Multiply(x, Transpose(x, rows, columns), rows, columns, rows);
            float[] factor = Multiply(gram, gram, rows, rows, rows);
            TensorPrimitives.Multiply(factor, Quintic, factor);
            TensorPrimitives.MultiplyAdd(gram, Cubic, factor, factor);
            for (int i = 0; i < rows; i++)
            {
                factor[(i * rows) + i] += Linear;
            }

            x = Multiply(factor, x, rows, rows, columns);
        }

        return x;
    }

    private static float[] Multiply(float[] left, float[] right, int rows, int inner, int columns)
    {
        int lanes = Vector<float>.Count;
        if (rows < BlockRows || columns < lanes)
        {
            return MultiplySmall(left, right, rows, inner, columns);
        }

        float[] product = new float[rows * columns];

        // The last block of each direction overlaps the one before it rather than running past the edge.
        for (int row = 0; row < rows; row += BlockRows)
        {
            for (int column = 0; column < columns; column += lanes)
            {
                int top = Math.Min(row, rows - BlockRows);
                int first = Math.Min(column, columns - lanes);
                MultiplyBlock(
                    left.AsSpan(top * inner, BlockRows * inner),
                    right.AsSpan(first),
                    columns,
                    product.AsSpan((top * columns) + first)
                );
            }
        }

        return product;
    }

    private static float[] MultiplySmall(float[] left, float[] right, int rows, int inner, int columns)
    {
        float[] product = new float[rows * columns];
        for (int row = 0; row < rows; row++)
        {
            Span<float> sums = product.AsSpan(row * columns, columns);
            for (int k = 0; k < inner; k++)
            {
                TensorPrimitives.MultiplyAdd(right.AsSpan(k * columns, columns), left[(row * inner) + k], sums, sums);
            }
        }

        return product;
    }

    // Four independent sums share each load, and keep the processor from waiting on one chain of additions.
    private static void MultiplyBlock(
        ReadOnlySpan<float> left,
        ReadOnlySpan<float> right,
        int columns,
        Span<float> product
    )
    {
        int inner = left.Length / BlockRows;
        ReadOnlySpan<float> first = left[..inner];
        ReadOnlySpan<float> second = left.Slice(inner, inner);
        ReadOnlySpan<float> third = left.Slice(2 * inner, inner);
        ReadOnlySpan<float> fourth = left.Slice(3 * inner, inner);

        Vector<float> a = default;
        Vector<float> b = default;
        Vector<float> c = default;
        Vector<float> d = default;
        for (int k = 0; k < first.Length; k++)
        {
            var values = Vector.LoadUnsafe(in right[k * columns]);
            a += values * first[k];
            b += values * second[k];
            c += values * third[k];
            d += values * fourth[k];
        }

        a.CopyTo(product);
        b.CopyTo(product[columns..]);
        c.CopyTo(product[(2 * columns)..]);
        d.CopyTo(product[(3 * columns)..]);
    }

    private static float[] Transpose(float[] matrix, int rows, int columns)
    {
        float[] transposed = new float[matrix.Length];
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                transposed[(column * rows) + row] = matrix[(row * columns) + column];
            }
        }

        return transposed;
    }
}
