namespace FedOcr.Aggregation.Privacy;

/// <summary>
/// Counts the privacy spent by rounds of Poisson sampling and Gaussian noise from the whole distribution of the privacy
/// loss (Koskela, Jälkö and Honkela 2020), which is tighter than <see cref="RenyiAccountant"/>. Both give upper bounds,
/// so the lesser counts. Noise is given as a multiple of the clipping norm.
/// </summary>
internal static class LossAccountant
{
    // Outputs further out than this many deviations count as a total loss.
    private const double Reach = 9.5;

    // With less noise, exp(loss) overflows.
    private const double LeastNoise = 0.1;

    /// <summary>Holds against anyone who does not know which devices were sampled.</summary>
    public static double Epsilon(double sampleRate, double noise, long rounds, double delta)
    {
        double renyi = RenyiAccountant.Epsilon(sampleRate, noise, rounds, delta);
        if (renyi == 0 || noise < LeastNoise)
        {
            return renyi;
        }

        var (removing, adding) = OneRound(sampleRate, noise);
        double worse = Math.Max(removing.Repeated(rounds).Epsilon(delta), adding.Repeated(rounds).Epsilon(delta));
        return Math.Min(renyi, worse);
    }

    /// <summary>Holds against someone who sees who took part in each round, but has no say in it.</summary>
    public static double EpsilonIfSampleIsKnown(double sampleRate, double noise, long rounds, double delta)
    {
        if (rounds == 0 || sampleRate == 0)
        {
            return 0;
        }

        double inEveryRound = RenyiAccountant.Epsilon(sampleRate: 1, noise, rounds, delta);
        if (noise < LeastNoise)
        {
            return inEveryRound;
        }

        // Without sampling, adding and removing a device lose alike.
        LossDistribution round = OneRound(rate: 1, noise).Removing.WithChance(sampleRate);
        return Math.Min(inEveryRound, round.Repeated(rounds).Epsilon(delta));
    }

    /// <summary>The least noise, to within 0.1%, with which so many rounds stay within epsilon.</summary>
    public static double NoiseFor(double epsilon, double sampleRate, long rounds, double delta)
    {
        double enough = RenyiAccountant.NoiseFor(epsilon, sampleRate, rounds, delta);
        return Bisection.Least(enough / 2, enough, noise => Epsilon(sampleRate, noise, rounds, delta) <= epsilon);
    }

    // Without the device the output is N(0, noise²). With it, the mean is 1 with a chance of `rate`.
    private static (LossDistribution Removing, LossDistribution Adding) OneRound(double rate, double noise)
    {
        double variance = noise * noise;
        double LossOf(double output) => Math.Log(1 - rate + (rate * Math.Exp((output - 0.5) / variance)));
        double OutputOf(double loss) => 0.5 + (variance * Math.Log(Math.Max(0, Math.Exp(loss) - (1 - rate)) / rate));
        double Without(double from, double to) => Normal.Between(from / noise, to / noise);
        double With(double from, double to) => ((1 - rate) * Without(from, to)) + (rate * Without(from - 1, to - 1));

        double least = LossOf(-Reach * noise);
        double most = LossOf(1 + (Reach * noise));
        double step = Math.Max(1e-9, (most - least) / LossDistribution.MaxPoints);
        long first = (long)Math.Floor(least / step);
        long last = (long)Math.Ceiling(most / step);

        double[] chances = new double[last - first + 1];
        for (int point = 0; point < chances.Length - 1; point++)
        {
            double loss = (first + point) * step;
            double from = OutputOf(loss);
            double to = OutputOf((first + point + 1) * step);
            double chance = Math.Max(0, With(from, to));
            double excess = chance - (Without(from, to) * Math.Exp(loss));
            double movedUp = Math.Clamp(excess / (1 - Math.Exp(-step)), 0, chance);
            chances[point] += chance - movedUp;
            chances[point + 1] += movedUp;
        }

        double outside = 2 * Normal.Above(Reach);
        var removing = new LossDistribution(step, first, chances, outside);
        var chancesWithout = chances.Select((chance, point) => chance * Math.Exp(-removing.LossAt(point)));
        var adding = new LossDistribution(step, -last, [.. chancesWithout.Reverse()], outside);
        return (removing, adding);
    }
}
