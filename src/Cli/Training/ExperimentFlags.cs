using System.CommandLine;
using FedOcr.Coordinator.Jobs;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Jobs;
using FedOcr.Simulation;
using FedOcr.Training;

namespace FedOcr.Cli.Training;

/// <summary>The options that describe a simulated federation: its data, its job and what goes wrong in it.</summary>
internal sealed class ExperimentFlags(Terminal terminal)
{
    private readonly Option<string> _data = Flags.Required("--data", "The labelled stickers of all sites.");
    private readonly Option<string?> _test = Flags.Optional(
        "--test",
        "Labelled stickers to score the result on. Default: the sites' validation lines."
    );
    private readonly Option<int?> _rounds = Flags.Number(
        "--rounds",
        "Default: follows the amount of data.",
        1,
        1_000_000
    );
    private readonly Option<int?> _clients = Flags.Number(
        "--clients",
        "Deal the stickers to this many sites. Default: the client column, or else 10.",
        1,
        100_000
    );
    private readonly Option<double?> _dirichlet = Flags.Number(
        "--dirichlet",
        "Deal unevenly, with this concentration: 0.1 is very skewed, 100 nearly even.",
        0.01,
        1000
    );
    private readonly Option<StrategyName?> _strategy = Flags.Choice<StrategyName>(
        "--strategy",
        "How the coordinator applies the mean delta."
    );
    private readonly Option<CompressionName?> _compress = Flags.Choice<CompressionName>(
        "--compress",
        "How devices shrink their deltas."
    );
    private readonly Option<double?> _epsilon = Flags.Number(
        "--epsilon",
        "Make the job differentially private for whole devices, with this budget.",
        0.1,
        1000
    );
    private readonly Option<double?> _dropout = Flags.Number(
        "--dropout",
        "The chance that a chosen device sends nothing.",
        0.0,
        1
    );
    private readonly Option<int?> _attackers = Flags.Number("--attackers", "How many of the sites attack.", 0, 100_000);
    private readonly Option<Attack?> _attack = Flags.Choice<Attack>(
        "--attack",
        "Reversed and tenfold deltas (the default), or wrong labels."
    );
    private readonly Option<int?> _threads = Flags.Threads();
    private readonly Option<string?> _images = Flags.Images();
    private readonly JobFlags _job = new();
    private readonly Option<bool> _secure = new("--secure-aggregation")
    {
        Description = "Mask deltas, so that the coordinator learns only their sum.",
    };
    private readonly Option<int?> _slow = Flags.Number("--slow", "How many of the sites are slow.", 0, 100_000);
    private readonly Option<double?> _slowSeconds = Flags.Number(
        "--slow-seconds",
        "How much longer a slow site takes for a round. Default: 1.",
        0.0,
        3600
    );

    public Option[] Options =>
        [
            _data,
            _images,
            _test,
            .. _job.Options,
            _rounds,
            _clients,
            _dirichlet,
            _strategy,
            _compress,
            _secure,
            _epsilon,
            _dropout,
            _attackers,
            _attack,
            _slow,
            _slowSeconds,
            _threads,
        ];

    public TrainingWorkers StartWorkers(ParseResult given) =>
        new(given.GetValue(_threads) ?? Environment.ProcessorCount);

    public bool HasTestSet(ParseResult given) => given.GetValue(_test) is not null;

    /// <summary>Loads the data and settles the job. <paramref name="adjust"/> has the last word on its settings.</summary>
    public Experiment Prepare(
        ParseResult given,
        TrainingWorkers workers,
        Func<JobSettings, JobSettings> adjust,
        CancellationToken cancellation
    )
    {
        var labels = LabelSet.Read(given.GetRequiredValue(_data), terminal.Warn, given.GetValue(_images));
        JobSettings job = _job.Read(given, terminal, settings =>
            adjust(
                    settings with
                    {
                        Rounds = given.GetValue(_rounds) ?? settings.Rounds,
                        Strategy = given.GetValue(_strategy) ?? settings.Strategy,
                        Compress = given.GetValue(_compress) ?? settings.Compress,
                        Epsilon = given.GetValue(_epsilon) ?? settings.Epsilon,
                        SecureAggregation = given.GetValue(_secure) || settings.SecureAggregation,
                    }
                )
                .WithShapeOf(labels)
        );
        ModelSpec spec = job.Spec();
        IReadOnlyList<Site> sites = Deal(
            given,
            StickerSet.Load(labels, spec, cancellation).SkippingProblems(terminal.Warn),
            job
        );
        job = job.WithBudgetFor(sites);

        IReadOnlyList<Sticker> test = given.GetValue(_test) is { } path
            ? StickerSet
                .LoadForScoring(
                    LabelSet.Read(path, terminal.Warn, given.GetValue(_images)).EnsureSomethingToScore(),
                    spec,
                    cancellation
                )
                .Complete()
            : [.. sites.SelectMany(site => Partitions.HoldOut(site.Stickers, job.ValidationShare).Validation)];
        var faults = new Faults(
            given.GetValue(_dropout) ?? 0,
            given.GetValue(_attackers) ?? 0,
            given.GetValue(_attack) ?? Attack.Flip,
            given.GetValue(_slow) ?? 0,
            given.GetValue(_slowSeconds) ?? 1
        );

        terminal.Note(
            $"Training {spec.Kind.Name} on {sites.Sum(site => site.Stickers.Count)} stickers at {sites.Count} sites, for {job.Rounds} rounds of {job.ClientsPerRound}."
        );
        return new Experiment(job, sites, test, faults, workers, terminal);
    }

    private IReadOnlyList<Site> Deal(ParseResult given, IReadOnlyList<Sticker> stickers, JobSettings job)
    {
        int count = given.GetValue(_clients)
            ?? Math.Min(stickers.Count, job.ClientsPerRound ?? JobDefaults.ClientsPerRound);
        if (stickers.Count == 0)
        {
            throw new Inference.InputException(
                $"{given.GetValue(_data)}: no photo in it has a labelled line. Add some."
            );
        }

        IReadOnlyList<Site> sites =
            given.GetValue(_dirichlet) is double alpha ? Partitions.Dirichlet(stickers, count, alpha, job.Seed)
            : given.GetValue(_clients) is null && stickers.Any(sticker => sticker.Label.Client is not null)
                ? Partitions.ByClient(stickers)
            : Partitions.Even(stickers, count, job.Seed);
        foreach (Site site in sites)
        {
            Names.Check(site.Name, $"{site.Stickers[0].Label.Place}: client");
        }

        return sites;
    }
}
