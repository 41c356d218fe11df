using System.Text.Json.Serialization;

namespace FedOcr.Protocol.Jobs;

/// <summary>
/// A job file. A null setting has a default that depends on others; <see cref="JobDefaults"/> fills those in.
/// </summary>
internal sealed record JobSettings
{
    public string? Name { get; init; }

    public string Model { get; init; } = "fcn";

    public string? Alphabet { get; init; }

    /// <summary>The number of character slots, for models that have slots.</summary>
    public int? MaxLength { get; init; }

    public string? Pattern { get; init; }

    /// <summary>Whether the model evens out the lighting of its images.</summary>
    public bool? Retinex { get; init; }

    /// <summary>A detector sees photos shrunk to this many pixels on their longer side.</summary>
    public int? PhotoSide { get; init; }

    public StartingWeights Init { get; init; }

    public long Seed { get; init; } = 1;

    public int? Rounds { get; init; }

    public int? ClientsPerRound { get; init; }

    /// <summary>
    /// Chooses this many times <see cref="ClientsPerRound"/>, and closes the round without the slowest.
    /// </summary>
    public double OverSelection { get; init; } = 1;

    /// <summary>After its rounds the job rests, and runs as many again whenever a site has new data.</summary>
    public bool Continuous { get; init; }

    /// <summary>No device counts for more than this many times the round's median example count.</summary>
    public double MaxWeightRatio { get; init; } = 3;

    /// <summary>The share of lines that a version must read rightly to go into production.</summary>
    public double MinAccuracy { get; init; }

    /// <summary>How far below the best version so far a version may score, and still go into production.</summary>
    public double? MaxRegression { get; init; }

    /// <summary>How many devices must have joined before the first round starts.</summary>
    public int? MinDevices { get; init; }

    /// <summary>How many updates a round needs, at its deadline, to change the model.</summary>
    public int? Quorum { get; init; }

    public double DeadlineSeconds { get; init; } = 60;

    /// <summary>How many of the latest rounds keep their model file. Unset keeps them all.</summary>
    public int? KeepVersions { get; init; }

    public StrategyName Strategy { get; init; } = StrategyName.FedMuon;

    /// <summary>The name of a program's own server optimiser, which takes the place of the strategy's.</summary>
    public string? Optimizer { get; init; }

    public double? ServerLearningRate { get; init; }

    public double? ServerMomentum { get; init; }

    public double? WeightDecay { get; init; }

    public RuleName Rule { get; init; }

    /// <summary>The share of a round's devices that the trimmed mean and Multi-Krum expect to be bad.</summary>
    public double AttackerShare { get; init; } = 0.2;

    /// <summary>The coordinator shortens longer deltas to this length.</summary>
    public double? ClipNorm { get; init; }

    /// <summary>How strongly a device is pulled back towards the round's model.</summary>
    public double? Proximal { get; init; }

    public CompressionName Compress { get; init; }

    public double TopShare { get; init; } = 0.1;

    /// <summary>Devices mask their deltas, so that the coordinator learns only each group's sum.</summary>
    public bool SecureAggregation { get; init; }

    /// <summary>The most devices that mask with each other. A device's work grows with it.</summary>
    public int? GroupSize { get; init; }

    /// <summary>
    /// If set, the job is differentially private for whole devices, and spends this much over all its rounds.
    /// </summary>
    public double? Epsilon { get; init; }

    public double Delta { get; init; } = 1e-5;

    /// <summary>
    /// With both <see cref="Epsilon"/> and <see cref="SecureAggregation"/>, the most rounds that a device takes part
    /// in. No other job has it, and a node that does not know it refuses the job.
    /// </summary>
    public int? RoundsPerDevice { get; init; }

    public ScheduleName Schedule { get; init; } = ScheduleName.Cosine;

    public int? WarmupRounds { get; init; }

    public int? LocalSteps { get; init; }

    public double? LearningRate { get; init; }

    public int? BatchSize { get; init; }

    public double? Augmentation { get; init; }

    public double SamRadius { get; init; }

    public PinShare? Pin { get; init; }

    public double ValidationShare { get; init; } = 0.05;
}

internal enum StartingWeights
{
    Starter,
    None,
}

internal enum StrategyName
{
    FedAvg,
    FedAvgM,
    FedAdam,
    FedMuon,
    FedYogi,
    FedAdagrad,
    FedProx,
    FedBuff,

    // Short for the default strategy with that rule.
    Median,

    [JsonStringEnumMemberName("trimmed-mean")]
    TrimmedMean,

    [JsonStringEnumMemberName("multi-krum")]
    MultiKrum,
}

internal enum RuleName
{
    Mean,
    Median,

    [JsonStringEnumMemberName("trimmed-mean")]
    TrimmedMean,

    [JsonStringEnumMemberName("multi-krum")]
    MultiKrum,
}

internal enum CompressionName
{
    None,
    Int8,

    [JsonStringEnumMemberName("top-k")]
    TopK,
}

internal enum ScheduleName
{
    Cosine,
    Constant,
}

internal enum PinShare
{
    None,
    Balanced,
    All,
}
