using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Robust;

/// <summary>
/// Leaves out the deltas that lie farthest from their nearest neighbours, and averages the rest (Blanchard et al.
/// 2017).
/// </summary>
internal static class MultiKrum
{
    public static float[] Of(IReadOnlyList<float[]> deltas, int attackers)
    {
        // The guarantee needs more than twice as many deltas as attackers, and two more.
        int tolerated = Math.Max(0, (deltas.Count - 3) / 2);
        int leftOut = Math.Clamp(attackers, 0, tolerated);

        double Remoteness(float[] delta)
        {
            var squaredDistances = deltas.Select(other => Math.Pow(TensorPrimitives.Distance(delta, other), 2));
            return squaredDistances.Order().Take(deltas.Count - leftOut - 1).Sum();
        }

        var kept = new WeightedSum(deltas[0].Length);
        foreach (float[] delta in deltas.OrderBy(Remoteness).SkipLast(leftOut))
        {
            kept.Add(delta, 1);
        }

        return Array.ConvertAll(kept.Sum, sum => (float)(sum / kept.Weight));
    }
}
