using System.Numerics;
using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Optimizers;

/// <summary>Brings a matrix's singular values near 1 and keeps its singular vectors, by five Newton-Schulz steps.</summary>
internal static class Orthogonalization
{
    private const float Linear = 3.4445f;
    private const float Cubic = -4.7750f;
    private const float Quintic = 2.0315f;

    public static float[] Apply(float[] matrix, int rows, int columns)
    {
        if (rows > columns)
        {
            return Transpose(Apply(Transpose(matrix, rows, columns), columns, rows), columns, rows);
        }

        float[] x = new float[matrix.Length];
        TensorPrimitives.Divide(matrix, TensorPrimitives.Norm(matrix) + 1e-20f, x);
        for (int step = 0; step < 5; step++)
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
        float[] product = new float[rows * columns];
        for (int row = 0; row < rows; row++)
        {
            ReadOnlySpan<float> factors = left.AsSpan(row * inner, inner);
            for (int next = 0; next < columns && columns >= 2 * lanes; next += 2 * lanes)
            {
                // The last block overlaps the one before it rather than running past the edge.
                int column = Math.Min(next, columns - (2 * lanes));
                Vector<float> low = default, high = default;
                for (int k = 0; k < factors.Length; k++)
                {
                    low += Vector.LoadUnsafe(ref right[(k * columns) + column]) * factors[k];
                    high += Vector.LoadUnsafe(ref right[(k * columns) + column + lanes]) * factors[k];
                }

                low.CopyTo(product, (row * columns) + column);
                high.CopyTo(product, (row * columns) + column + lanes);
            }

            for (int k = 0; k < inner && columns < 2 * lanes; k++)
            {
                TensorPrimitives.MultiplyAdd(right.AsSpan(k * columns, columns), factors[k], product.AsSpan(row * columns, columns), product.AsSpan(row * columns, columns));
            }
        }

        return product;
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
