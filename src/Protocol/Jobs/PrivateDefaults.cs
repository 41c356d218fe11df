namespace FedOcr.Protocol.Jobs;

/// <summary>The defaults of a job with a privacy budget, which follow from its noise and its cohort.</summary>
internal static class PrivateDefaults
{
    // A round survives the loss of the rest. Each device adds noise as if only this share had come.
    private const double SurvivingShare = 0.7;

    // With this much noise, a job wins only a small part of what it would without.
    private const double HopelessNoise = 0.025;

    /// <summary>Whether devices add the noise, and not the coordinator.</summary>
    public static bool HasDistributedNoise(this JobSettings job) =>
        job is { Epsilon: not null, SecureAggregation: true };

    /// <summary>The fewest and the most devices whose sum can be unmasked in a job with distributed noise.</summary>
    public static (int Smallest, int Largest) GroupLimits(this JobSettings job)
    {
        int clients = job.ClientsPerRound!.Value;
        int groups = DivideUp(clients, job.GroupSize!.Value);
        int smallest = Math.Max(JobRules.LeastGroup, DivideUp(job.Quorum!.Value, groups));
        return (smallest, Math.Min(clients, job.GroupSize.Value));
    }

    /// <summary>The budget of a job with distributed noise, and the rounds that a device spreads it over.</summary>
    public static (double Epsilon, double Delta, int Rounds) DeviceBudget(this JobSettings job) =>
        (job.Epsilon!.Value, job.Delta, job.RoundsPerDevice!.Value);

    /// <summary>The fewest rounds for each device with which the fleet can fill every round.</summary>
    public static int EvenShareOfRounds(this JobSettings job)
    {
        long places = (long)job.Rounds!.Value * job.ClientsPerRound!.Value;
        return (int)Math.Min(job.Rounds.Value, Math.Ceiling((double)places / job.MinDevices!.Value));
    }

    /// <summary>Null unless the job's noise drowns what its devices can teach.</summary>
    public static string? NoiseWarning(this JobSettings job)
    {
        if (job.Epsilon is null || job.NoiseOverTheJob() < HopelessNoise)
        {
            return null;
        }

        return FormattableString.Invariant(
                $"{job.MinDevices} devices are too few to learn much under epsilon {job.Epsilon}: "
            )
            + "the noise drowns their updates, and the model may end worse than it began. "
            + "Use more devices, and set 'minDevices' to their number, or raise 'epsilon'.";
    }

    /// <summary>Takes a job whose rounds, cohort and fleet are filled in.</summary>
    public static JobSettings WithPrivateDefaults(this JobSettings job)
    {
        if (job.HasDistributedNoise())
        {
            job = job.WithGroupDefaults();
        }

        bool isTuned = job is { Strategy: StrategyName.FedMuon, Optimizer: null };
        return isTuned ? job.WithTunedTraining() : job;
    }

    // Each group carries the whole noise, so there are as few as can be.
    private static JobSettings WithGroupDefaults(this JobSettings job)
    {
        int clients = job.ClientsPerRound!.Value;
        int groups = DivideUp(clients, JobRules.MaxGroupSize);
        int survivors = Math.Max(JobRules.LeastGroup, (int)Math.Ceiling(Math.Round(SurvivingShare * clients, 6)));
        return job with
        {
            GroupSize = job.GroupSize ?? Math.Max(JobRules.LeastGroupSize, DivideUp(clients, groups)),
            Quorum = job.Quorum ?? Math.Min(clients, survivors),
            RoundsPerDevice = job.RoundsPerDevice ?? job.EvenShareOfRounds(),
        };
    }

    // Every delta is clipped to one length, so only its direction counts, and several steps find a better one. The
    // server's steps walk at random as far as the noise leads them, so they shrink with it and with their number.
    private static JobSettings WithTunedTraining(this JobSettings job)
    {
        int rounds = job.Rounds!.Value;
        double walk = Math.Min(0.125, 0.004 / Math.Sqrt(job.NoiseOverTheJob()));
        double serverRate = job.ServerLearningRate ?? Math.Round(Math.Clamp(walk / Math.Sqrt(rounds), 1e-5, 0.02), 5);
        int steps = job.LocalSteps ?? 4;
        double rate = job.LearningRate ?? 0.02;
        return job with
        {
            ServerLearningRate = serverRate,
            ServerMomentum = job.ServerMomentum ?? 0.8,

            // In all, this shrinks the weights by up to a tenth, which offsets what the noise adds to them.
            WeightDecay = job.WeightDecay ?? Math.Round(Math.Min(0.5, 0.2 / (serverRate * rounds)), 5),
            LocalSteps = steps,
            LearningRate = rate,
            ClipNorm = job.ClipNorm ?? Math.Max(1e-6, 0.5 * rate * steps),
            BatchSize = job.BatchSize ?? 8,
            Augmentation = job.Augmentation ?? 0.5,
        };
    }

    /// <summary>
    /// About how much noise is left on each weight in the mean of all the job's deltas, in clipping norms. This
    /// estimate only guides defaults and warnings: the accountants size the noise itself.
    /// </summary>
    private static double NoiseOverTheJob(this JobSettings job)
    {
        double logOfDelta = -Math.Log(job.Delta);
        double signal = 2.3 * Math.Pow(Math.Sqrt(logOfDelta + job.Epsilon!.Value) - Math.Sqrt(logOfDelta), 2);
        int rounds = job.Rounds!.Value;
        int clients = Math.Min(job.ClientsPerRound!.Value, job.MinDevices!.Value);
        double rate = (double)clients / job.MinDevices.Value;

        double variance = job.HasDistributedNoise()
            ? job.RoundsPerDevice!.Value / signal * clients / job.GroupLimits().Smallest
            : 1 / Math.Log(1 + (signal / (rate * rate * rounds)));
        return Math.Sqrt(variance / rounds) / clients;
    }

    private static int DivideUp(int whole, int part) => (whole + part - 1) / part;
}
