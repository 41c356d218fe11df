using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace FedOcr.Inference.Imaging;

/// <summary>Grey levels that can be read between pixels. Beyond the edge, the edge goes on.</summary>
internal readonly struct LevelGrid<T>(T[] levels, int width, int height)
    where T : INumberBase<T>
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float At(float x, float y)
    {
        x = float.ClampNative(x, 0, width - 1);
        y = float.ClampNative(y, 0, height - 1);
        int left = float.ConvertToIntegerNative<int>(x);
        int top = float.ConvertToIntegerNative<int>(y);
        int above = (top * width) + left;
        int below = top + 1 < height ? above + width : above;
        int right = left + 1 < width ? 1 : 0;

        float upper = float.Lerp(Level(above), Level(above + right), x - left);
        float lower = float.Lerp(Level(below), Level(below + right), x - left);
        return float.Lerp(upper, lower, y - top);
    }

    /// <summary>Four places at once, with the same results.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector128<float> At(Vector128<float> x, Vector128<float> y)
    {
        x = Vector128.ClampNative(x, default, Vector128.Create(width - 1f));
        y = Vector128.ClampNative(y, default, Vector128.Create(height - 1f));
        Vector128<int> left = Vector128.ConvertToInt32Native(x);
        Vector128<int> top = Vector128.ConvertToInt32Native(y);
        Vector128<int> above = (top * width) + left;
        Vector128<int> below =
            above + (Vector128.LessThan(top, Vector128.Create(height - 1)) & Vector128.Create(width));
        Vector128<int> right = Vector128.LessThan(left, Vector128.Create(width - 1)) & Vector128<int>.One;
        Vector128<float> across = x - Vector128.ConvertToSingle(left);

        Vector128<float> upper = Vector128.Lerp(Level(above), Level(above + right), across);
        Vector128<float> lower = Vector128.Lerp(Level(below), Level(below + right), across);
        return Vector128.Lerp(upper, lower, y - Vector128.ConvertToSingle(top));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector128<float> Level(Vector128<int> index) =>
        Vector128.Create(Level(index[0]), Level(index[1]), Level(index[2]), Level(index[3]));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Level(int index) => float.CreateTruncating(levels[index]);
}
