using System.Runtime.CompilerServices;

namespace FedOcr.Datasets;

/// <summary>Grey levels that can be read between pixels. Beyond the edge, the edge goes on.</summary>
internal readonly struct LevelGrid(float[] levels, int width, int height)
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
        return float.Lerp(float.Lerp(levels[above], levels[above + right], x - left), float.Lerp(levels[below], levels[below + right], x - left), y - top);
    }
}
