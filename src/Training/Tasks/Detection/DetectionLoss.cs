using System.Numerics.Tensors;
using FedOcr.Inference.Tasks;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

/// <summary>
/// The three losses of differentiable binarization (Liao et al. 2020), and one for the direction of reading.
/// </summary>
internal sealed record DetectionLoss(Batch Batch, DetectionTargets Targets) : Loss(Batch)
{
    /// <summary>The paper's 50 leaves few points with any gradient on so coarse a map.</summary>
    public const float Steepness = 20;

    public const float HeadingWeight = 0.5f;

    private const int Quarters = TextMap.PointsInCell;

    // Keeps a batch with little or no text from weighing more than others.
    private const float LeastPoints = 100;

    public float KernelPoints { get; } = TensorPrimitives.Sum(Targets.Kernel);

    /// <summary>What the cross-entropy and the heading's error are multiplied by.</summary>
    public float PointWeight => 1 / (KernelPoints + (LeastPoints * Batch.Count));

    public float ThresholdWeight => 2 / (TensorPrimitives.Sum(Targets.Border) + LeastPoints);

    public override double Evaluate(ReadOnlySpan<float> output, int channels, Span<float> gradient)
    {
        int points = Targets.Kernel.Length;
        float[] logits = new float[points];
        float[] threshold = new float[points];
        for (int point = 0; point < points; point++)
        {
            logits[point] = output[LogitOf(point)] + TextMap.Prior;
            threshold[point] = output[LogitOf(point) + Quarters];
        }

        float[] probability = new float[points];
        TensorPrimitives.Sigmoid(logits, probability);
        TensorPrimitives.Sigmoid(threshold, threshold);
        return CrossEntropy(logits, probability, gradient)
            + Dice(probability, threshold, gradient)
            + ThresholdError(threshold, gradient)
            + HeadingError(output, gradient);
    }

    /// <summary>Where a point's logit lies in the output. Its threshold lies a cell's points further on.</summary>
    private static int LogitOf(int point) => (point / Quarters * TextMap.Channels) + (point % Quarters);

    private static float Slope(float sigmoid) => sigmoid * (1 - sigmoid);

    private double CrossEntropy(float[] logits, float[] probability, Span<float> gradient)
    {
        float weight = PointWeight;
        double sum = 0;
        for (int point = 0; point < logits.Length; point++)
        {
            float logit = logits[point];
            float softPlus = Math.Max(logit, 0) + MathF.Log(1 + MathF.Exp(-Math.Abs(logit)));
            sum += Targets.Taught[point] * (softPlus - (Targets.Kernel[point] * logit));
            gradient[LogitOf(point)] += weight * Targets.Taught[point] * (probability[point] - Targets.Kernel[point]);
        }

        return weight * sum;
    }

    private double Dice(float[] probability, float[] threshold, Span<float> gradient)
    {
        float[] step = new float[probability.Length];
        TensorPrimitives.Subtract(probability, threshold, step);
        TensorPrimitives.Multiply(step, Steepness, step);
        TensorPrimitives.Sigmoid(step, step);

        float[] binary = new float[step.Length];
        TensorPrimitives.Multiply(step, Targets.Taught, binary);
        float total = TensorPrimitives.Sum(binary) + KernelPoints + 1;
        float dice = ((2 * TensorPrimitives.Dot(binary, Targets.Kernel)) + 1) / total;
        for (int point = 0; point < step.Length; point++)
        {
            float ofBinary = (dice - (2 * Targets.Kernel[point])) / total;
            float ofMargin = ofBinary * Targets.Taught[point] * Steepness * Slope(step[point]);
            gradient[LogitOf(point)] += ofMargin * Slope(probability[point]);
            gradient[LogitOf(point) + Quarters] -= ofMargin * Slope(threshold[point]);
        }

        return 1 - dice;
    }

    private double ThresholdError(float[] threshold, Span<float> gradient)
    {
        float weight = ThresholdWeight;
        double sum = 0;
        for (int point = 0; point < threshold.Length; point++)
        {
            float miss = Targets.Border[point] * (threshold[point] - Targets.Threshold[point]);
            sum += Math.Abs(miss);
            gradient[LogitOf(point) + Quarters] +=
                miss == 0 ? 0 : float.CopySign(weight * Slope(threshold[point]), miss);
        }

        return weight * sum;
    }

    private double HeadingError(ReadOnlySpan<float> output, Span<float> gradient)
    {
        float weight = HeadingWeight * PointWeight;
        double sum = 0;
        for (int i = 0; i < Targets.Heading.Length; i++)
        {
            var (cell, axis) = Math.DivRem(i, 2);
            int place = (cell * TextMap.Channels) + (2 * Quarters) + axis;
            float covered = TensorPrimitives.Sum(Targets.Kernel.AsSpan(cell * Quarters, Quarters));
            float miss = output[place] - Targets.Heading[i];
            sum += covered * miss * miss;
            gradient[place] = 2 * weight * covered * miss;
        }

        return weight * sum;
    }
}
