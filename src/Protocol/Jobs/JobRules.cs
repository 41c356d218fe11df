using System.Globalization;

namespace FedOcr.Protocol.Jobs;

internal static class JobRules
{
    public const int MaxDevices = 1_000_000;
    public const int MaxGroupSize = 128;
    public const int LeastGroupSize = 6;

    /// <summary>The fewest devices whose sum is ever unmasked.</summary>
    public const int LeastGroup = 3;
    public const int LongestDeadline = 7 * 24 * 3600;

    private const int MaxRobustDevices = 500;

    /// <summary>
    /// Checks each setting that is given. The model, alphabet and pattern are checked where the model is built.
    /// </summary>
    public static JobSettings Validated(this JobSettings job)
    {
        if (job.Name is not null)
        {
            Names.Check(job.Name, "'name'");
        }

        int clients = job.ClientsPerRound ?? MaxDevices;
        Within("rounds", job.Rounds, 1, 1_000_000);
        Within("clientsPerRound", job.ClientsPerRound, 1, MaxDevices);
        Within("minDevices", job.MinDevices, job.Quorum ?? 1, MaxDevices);
        Within("quorum", job.Quorum, 1, clients);
        Within("deadlineSeconds", job.DeadlineSeconds, 1, LongestDeadline);
        Within("overSelection", job.OverSelection, 1, 10);
        Within("maxWeightRatio", job.MaxWeightRatio, 1, 1_000_000);
        Within("minAccuracy", job.MinAccuracy, 0, 1);
        Within("maxRegression", job.MaxRegression, 0, 1);
        Within("keepVersions", job.KeepVersions, 2, 1_000_000);
        Within("maxLength", job.MaxLength, 1, 256);
        Within("serverLearningRate", job.ServerLearningRate, 1e-6, 100);
        Within("serverMomentum", job.ServerMomentum, 0, 0.999);
        Within("weightDecay", job.WeightDecay, 0, 1);
        Within("warmupRounds", job.WarmupRounds, 0, 1_000_000);
        Within("localSteps", job.LocalSteps, 1, 100_000);
        Within("learningRate", job.LearningRate, 1e-6, 10);
        Within("batchSize", job.BatchSize, 1, 512);
        Within("augmentation", job.Augmentation, 0, 2);
        Within("samRadius", job.SamRadius, 0, 10);
        Within("validationShare", job.ValidationShare, 0, 0.5);
        Within("attackerShare", job.AttackerShare, 0, 0.49);
        Within("clipNorm", job.ClipNorm, 1e-6, 1_000_000);
        Within("proximal", job.Proximal, 0, 1000);
        Within("topShare", job.TopShare, 0.001, 1);
        Within("groupSize", job.GroupSize, LeastGroupSize, MaxGroupSize);
        Within("epsilon", job.Epsilon, 0.1, 1000);
        Within("delta", job.Delta, 1e-12, 0.1);
        Within("roundsPerDevice", job.RoundsPerDevice, 1, job.Rounds ?? 1_000_000);

        if (Conflict(job) is { } conflict)
        {
            throw new RefusalException(Refusal.Invalid, conflict);
        }

        return job;
    }

    private static string? Conflict(JobSettings job) =>
        RuleConflict(job) ?? MaskingConflict(job) ?? PrivacyConflict(job) ?? DistributedNoiseConflict(job);

    private static string? RuleConflict(JobSettings job)
    {
        if (job.Rule != RuleName.Mean && job.ClientsPerRound * job.OverSelection > MaxRobustDevices)
        {
            return "a robust 'rule' holds all of a round's deltas in memory, "
                + $"so it takes at most {MaxRobustDevices} devices. Lower 'clientsPerRound', or use 'clipNorm'.";
        }

        return null;
    }

    private static string? MaskingConflict(JobSettings job) =>
        job switch
        {
            { SecureAggregation: false } => null,
            { Rule: not RuleName.Mean } or { ClipNorm: not null, Epsilon: null } =>
                "under 'secureAggregation' the coordinator sees only sums, so it cannot take a median, trim, "
                    + "compare or clip single deltas. Remove one of the settings.",
            { Compress: not CompressionName.None } =>
                "'secureAggregation' sends masked deltas, which are random and cannot be compressed. "
                    + "Remove 'compress'.",
            { ClientsPerRound: < LeastGroup } =>
                "'secureAggregation' needs at least 3 devices in a round. Raise 'clientsPerRound'.",
            _ when job.OutrunsStragglers() =>
                "'secureAggregation' needs a group to go through a round together. Remove 'overSelection' or fedbuff.",
            _ => null,
        };

    private static string? PrivacyConflict(JobSettings job) =>
        job switch
        {
            { Epsilon: null } => null,
            { Rule: not RuleName.Mean } =>
                "'epsilon' needs the plain mean: the noise is sized to what one device can add to a sum. "
                    + "Remove 'rule'.",
            _ when job.OutrunsStragglers() => "'epsilon' needs devices to be chosen by chance alone, not by speed. "
                + "Remove 'overSelection' or fedbuff.",
            { Continuous: true } =>
                "'epsilon' is used up by the job's rounds, so it cannot run again. Remove 'continuous'.",
            _ => null,
        };

    private static string? DistributedNoiseConflict(JobSettings job)
    {
        if (!job.HasDistributedNoise())
        {
            return job.RoundsPerDevice is null
                ? null
                : "'roundsPerDevice' needs both 'epsilon' and 'secureAggregation'. Set them, or remove it.";
        }

        if (job is not { Rounds: not null, ClientsPerRound: not null, MinDevices: not null })
        {
            return null;
        }

        if (job.RoundsPerDevice < job.EvenShareOfRounds())
        {
            return $"{job.MinDevices} devices cannot fill {job.Rounds} rounds of {job.ClientsPerRound} with a "
                + $"'roundsPerDevice' of {job.RoundsPerDevice}. "
                + $"Raise it to {job.EvenShareOfRounds()}, or lower 'rounds'.";
        }

        return null;
    }

    private static void Within(string setting, double? value, double least, double most)
    {
        if (value is null || (value >= least && value <= most))
        {
            return;
        }

        string message = string.Create(
            CultureInfo.InvariantCulture,
            $"'{setting}' is {value}. Set it from {least:0.############} to {most}."
        );
        throw new RefusalException(Refusal.Invalid, message);
    }
}
