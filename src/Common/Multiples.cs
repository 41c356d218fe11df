namespace FedOcr.Common;

internal static class Multiples
{
    /// <summary>The least multiple of the step that is not below the value.</summary>
    public static int RoundUp(int value, int step) => (value + step - 1) / step * step;
}
