using System.Numerics;
using System.Runtime.CompilerServices;

namespace FedOcr.Training.Onnx;

/// <summary>The LSTM's two squashing functions, on vectors.</summary>
internal static class Squash
{
    // Past this a sigmoid is 0 or 1 to single precision, and the exponential would take its slow path.
    private const float Saturated = 30;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Sigmoid(Vector<float> x)
    {
        Vector<float> limited = Vector.ClampNative(x, new Vector<float>(-Saturated), new Vector<float>(Saturated));
        return Vector<float>.One / (Vector<float>.One + Vector.Exp(-limited));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Tanh(Vector<float> x) => (2 * Sigmoid(2 * x)) - Vector<float>.One;
}
