using System.Numerics;
using System.Runtime.CompilerServices;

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
        return float.Lerp(float.Lerp(Level(above), Level(above + right), x - left), float.Lerp(Level(below), Level(below + right), x - left), y - top);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private float Level(int index) => float.CreateTruncating(levels[index]);
}
