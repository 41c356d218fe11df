using System.Numerics.Tensors;

namespace FedOcr.Aggregation;

/// <summary>
/// A running weighted sum of vectors, for their mean (FedAvg, McMahan et al. 2017), in memory that does not grow with
/// their number. Floating-point sums depend on order, so add in a fixed one.
/// </summary>
internal sealed class WeightedSum(int length)
{
    private const int ChunkLength = 1024;

    public double[] Sum { get; } = new double[length];

    public double Weight { get; private set; }

    public void Add(ReadOnlySpan<float> vector, double weight)
    {
        Span<double> widened = stackalloc double[ChunkLength];
        for (int start = 0; start < vector.Length; start += ChunkLength)
        {
            Span<double> sum = Sum.AsSpan(start, Math.Min(ChunkLength, vector.Length - start));
            TensorPrimitives.ConvertChecked(vector.Slice(start, sum.Length), widened);
            TensorPrimitives.MultiplyAdd(widened[..sum.Length], weight, sum, sum);
        }

        Weight += weight;
    }

    /// <summary>Counts a vector that is added later, as part of a larger sum.</summary>
    public void AddWeight(double weight) => Weight += weight;

    /// <summary>Takes in what another shard has summed.</summary>
    public void Merge(ReadOnlySpan<double> sum, double weight)
    {
        TensorPrimitives.Add(Sum, sum, Sum);
        Weight += weight;
    }
}
