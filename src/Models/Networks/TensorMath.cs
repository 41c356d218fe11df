using static TorchSharp.torch;

namespace FedOcr.Models.Networks;

/// <summary>
/// TorchSharp's operators make a temporary Scalar that the garbage collector can free while libtorch still reads it.
/// So this project uses none of them, and a test holds it to that.
/// </summary>
internal static class TensorMath
{
    /// <summary>Adds a multiple of <paramref name="other"/>.</summary>
    public static Tensor Plus(this Tensor x, Tensor other, float times = 1)
    {
        using TorchSharp.Scalar factor = times;
        return x.add(other, factor);
    }

    public static Tensor Times(this Tensor x, float factor) => x.mul(tensor(factor));
}
