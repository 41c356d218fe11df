using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using FedOcr.Common;

namespace FedOcr.Training.Onnx;

/// <summary>
/// Multiplies a few rows by one small matrix of [depth, width], again and again. A call into ONNX Runtime would take
/// longer than the product itself.
/// </summary>
internal sealed class SmallProduct(int depth, int width)
{
    // A tile of the result stays in registers while the whole depth is added up.
    private const int TileRows = 4;
    private const int TileVectors = 2;

    private readonly int _rowVectors =
        Multiples.RoundUp(width, TileVectors * Vector<float>.Count) / Vector<float>.Count;
    private Vector<float>[] _matrix = [];
    private Vector<float>[] _result = [];

    /// <summary>A number of rows that fills whole tiles, and whole vectors whatever the rows' length.</summary>
    public static int PaddedRows(int rows) => Multiples.RoundUp(rows, Math.Max(TileRows, Vector<float>.Count));

    public void Load(ReadOnlySpan<float> values, int depthStride, int widthStride)
    {
        if (_matrix.Length == 0)
        {
            _matrix = new Vector<float>[depth * _rowVectors];
        }

        for (int k = 0; k < depth; k++)
        {
            Span<float> row = Floats(_matrix, k);
            for (int column = 0; column < width; column++)
            {
                row[column] = values[(k * depthStride) + (column * widthStride)];
            }
        }
    }

    /// <summary>A row of the last product.</summary>
    public Span<float> Row(int row) => Floats(_result, row);

    public void Multiply(ReadOnlySpan<float> rows, int paddedRows)
    {
        if (_result.Length < paddedRows * _rowVectors)
        {
            _result = new Vector<float>[paddedRows * _rowVectors];
        }

        for (int row = 0; row < paddedRows; row += TileRows)
        {
            for (int vector = 0; vector < _rowVectors; vector += TileVectors)
            {
                MultiplyTile(
                    rows[(row * depth)..],
                    _matrix.AsSpan(vector),
                    _result.AsSpan((row * _rowVectors) + vector)
                );
            }
        }
    }

    private Span<float> Floats(Vector<float>[] matrix, int row) =>
        MemoryMarshal.Cast<Vector<float>, float>(matrix.AsSpan(row * _rowVectors, _rowVectors))[..width];

    private void MultiplyTile(ReadOnlySpan<float> rows, ReadOnlySpan<Vector<float>> matrix, Span<Vector<float>> result)
    {
        var (length, stride) = (depth, _rowVectors);
        ReadOnlySpan<float> first = rows[..length];
        ReadOnlySpan<float> second = rows.Slice(length, length);
        ReadOnlySpan<float> third = rows.Slice(2 * length, length);
        ReadOnlySpan<float> fourth = rows.Slice(3 * length, length);
        TileRow a = default;
        TileRow b = default;
        TileRow c = default;
        TileRow d = default;
        for (int k = 0, at = 0; k < first.Length; k++, at += stride)
        {
            Vector<float> left = matrix[at];
            Vector<float> right = matrix[at + 1];
            a.Add(first[k], left, right);
            b.Add(second[k], left, right);
            c.Add(third[k], left, right);
            d.Add(fourth[k], left, right);
        }

        a.CopyTo(result);
        b.CopyTo(result[stride..]);
        c.CopyTo(result[(2 * stride)..]);
        d.CopyTo(result[(3 * stride)..]);
    }

    private struct TileRow
    {
        private Vector<float> _left;
        private Vector<float> _right;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(float factor, Vector<float> left, Vector<float> right)
        {
            var spread = new Vector<float>(factor);
            _left = Vector.MultiplyAddEstimate(spread, left, _left);
            _right = Vector.MultiplyAddEstimate(spread, right, _right);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void CopyTo(Span<Vector<float>> result)
        {
            result[0] = _left;
            result[1] = _right;
        }
    }
}
