using System.Numerics.Tensors;

namespace FedOcr.Aggregation.Privacy;

/// <summary>
/// A distribution of privacy loss on a grid. Every approximation errs towards more loss: a chance between two points is
/// shared between them so that the mean of exp(-loss) stays, and a far tail counts as infinite loss.
/// </summary>
/// <param name="Step">The grid's spacing.</param>
/// <param name="First">The first point's loss, in steps.</param>
/// <param name="Chances">The chance of each point.</param>
/// <param name="Infinite">The chance that all privacy is lost.</param>
internal sealed record LossDistribution(double Step, long First, double[] Chances, double Infinite)
{
    public const int MaxPoints = 2048;

    private const double NegligibleTail = 1e-20;

    public double LossAt(int point) => (First + point) * Step;

    /// <summary>The loss of so many independent rounds, by repeated squaring.</summary>
    public LossDistribution Repeated(long rounds)
    {
        if (rounds == 1)
        {
            return this;
        }

        LossDistribution half = Repeated(rounds / 2);
        LossDistribution even = half.Plus(half);
        return rounds % 2 == 0 ? even : even.Plus(this);
    }

    /// <summary>
    /// The loss of a round that happens with this chance, in plain view, and otherwise costs nothing.
    /// </summary>
    public LossDistribution WithChance(double chance)
    {
        double[] chances = Array.ConvertAll(Chances, share => share * chance);
        chances[-First] += 1 - chance;
        return this with { Chances = chances, Infinite = Infinite * chance };
    }

    /// <summary>The least epsilon that holds with this delta. It is infinite if none does.</summary>
    public double Epsilon(double delta)
    {
        if (Infinite >= delta)
        {
            return double.PositiveInfinity;
        }

        // Between two points, delta is the chance of the losses above, less each of those times exp(epsilon - loss).
        double above = Infinite;
        double discounted = 0;
        double discount = Math.Exp(-Step);
        for (int point = Chances.Length - 1; point >= 0; point--)
        {
            above += Chances[point];
            discounted += Chances[point];
            if (point == 0 || above - (discounted * discount) > delta)
            {
                return Math.Max(0, LossAt(point) + Math.Log((above - delta) / discounted));
            }

            discounted *= discount;
        }

        return 0;
    }

    private LossDistribution Plus(LossDistribution finer)
    {
        while (finer.Step < Step)
        {
            finer = finer.Coarsened();
        }

        // Unlike a Fourier transform, the plain convolution keeps tiny chances precise.
        double[] chances = new double[Chances.Length + finer.Chances.Length - 1];
        for (int point = 0; point < finer.Chances.Length; point++)
        {
            Span<double> shifted = chances.AsSpan(point, Chances.Length);
            TensorPrimitives.MultiplyAdd(Chances, finer.Chances[point], shifted, shifted);
        }

        var sum = new LossDistribution(Step, First + finer.First, chances, Infinite + finer.Infinite).Trimmed();
        return sum.Chances.Length > MaxPoints ? sum.Coarsened() : sum;
    }

    private LossDistribution Trimmed()
    {
        int start = 0;
        double lowTail = 0;
        while (lowTail + Chances[start] < NegligibleTail)
        {
            lowTail += Chances[start++];
        }

        int end = Chances.Length;
        double highTail = 0;
        while (highTail + Chances[end - 1] < NegligibleTail)
        {
            highTail += Chances[--end];
        }

        return new LossDistribution(Step, First + start, Chances[start..end], Infinite + lowTail + highTail);
    }

    private LossDistribution Coarsened()
    {
        long first = First >> 1;
        double upperShare = 1 / (1 + Math.Exp(-Step));
        double[] chances = new double[(Chances.Length / 2) + 2];
        for (int point = 0; point < Chances.Length; point++)
        {
            long place = First + point;
            long below = (place >> 1) - first;
            double movedUp = long.IsOddInteger(place) ? upperShare * Chances[point] : 0;
            chances[below] += Chances[point] - movedUp;
            chances[below + 1] += movedUp;
        }

        return new LossDistribution(2 * Step, first, chances, Infinite);
    }
}
