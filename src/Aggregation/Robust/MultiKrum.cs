using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Robust;

/// <summary>Leaves out the deltas that lie farthest from their nearest neighbours, and averages the rest (Blanchard et al. 2017).</summary>
internal static class MultiKrum
{
    public static float[] Of(IReadOnlyList<float[]> deltas, int attackers)
    {
        // The guarantee needs more than twice as many deltas as attackers, and two more.
        int left = Math.Clamp(attackers, 0, Math.Max(0, (deltas.Count - 3) / 2));
        double Remoteness(float[] delta) =>
            deltas
                .Select(other => Math.Pow(TensorPrimitives.Distance(delta, other), 2))
                .Order()
                .Take(deltas.Count - left - 1)
                .Sum();

        var kept = new WeightedSum(deltas[0].Length);
        foreach (float[] delta in deltas.OrderBy(Remoteness).SkipLast(left))
        {
            kept.Add(delta, 1);
        }

        return Array.ConvertAll(kept.Sum, sum => (float)(sum / kept.Weight));
    }
}
