using System.Numerics.Tensors;

namespace FedOcr.Training.Tasks;

/// <summary>
/// Softmax losses, in double precision: in single, the gradient of a confident reading rounds to zero.
/// </summary>
internal static class CrossEntropy
{
    /// <summary>The target of a row that teaches nothing. It is the value that libtorch ignores.</summary>
    public const long Untaught = -100;

    // Smaller gradients change no weight, and would soon be subnormal, which is slow on many processors.
    private const double Negligible = 1e-25;

    /// <summary>The softmax of each row, and its logarithm.</summary>
    public static (double[] Probabilities, double[] Logarithms) Softmax(ReadOnlySpan<float> logits, int classes)
    {
        double[] logarithms = new double[logits.Length];
        for (int start = 0; start < logits.Length; start += classes)
        {
            double largest = TensorPrimitives.Max(logits.Slice(start, classes));
            for (int i = start; i < start + classes; i++)
            {
                logarithms[i] = logits[i] - largest;
            }
        }

        double[] probabilities = new double[logits.Length];
        TensorPrimitives.Exp<double>(logarithms, probabilities);
        for (int start = 0; start < logits.Length; start += classes)
        {
            double sum = TensorPrimitives.Sum<double>(probabilities.AsSpan(start, classes));
            var (share, logarithm) = (1 / sum, Math.Log(sum));
            for (int i = start; i < start + classes; i++)
            {
                probabilities[i] *= share;
                logarithms[i] -= logarithm;
            }
        }

        return (probabilities, logarithms);
    }

    /// <summary>The loss of each row against its target, summed and multiplied by <paramref name="weight"/>.</summary>
    public static double Evaluate(
        ReadOnlySpan<float> logits,
        int classes,
        long[] targets,
        double weight,
        Span<float> gradient
    )
    {
        var (probabilities, logarithms) = Softmax(logits, classes);
        double sum = 0;
        for (int row = 0; row < targets.Length; row++)
        {
            if (targets[row] != Untaught)
            {
                int target = (row * classes) + (int)targets[row];
                sum -= logarithms[target];
                probabilities[target] -= 1;
                Narrow(probabilities.AsSpan(row * classes, classes), weight, gradient[(row * classes)..]);
            }
        }

        return sum * weight;
    }

    public static void Narrow(ReadOnlySpan<double> values, double weight, Span<float> gradient)
    {
        for (int i = 0; i < values.Length; i++)
        {
            gradient[i] = Math.Abs(values[i]) < Negligible ? 0 : (float)(values[i] * weight);
        }
    }
}
