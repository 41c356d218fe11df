using System.CommandLine;
using System.Diagnostics;
using FedOcr.Coordinator.Jobs;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Files;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Networks;
using FedOcr.Protocol;
using FedOcr.Protocol.Jobs;
using FedOcr.Simulation;
using FedOcr.Simulation.Baselines;

namespace FedOcr.Cli.Training;

internal sealed class SimulateCommand : Command
{
    private readonly Option<string> _data = Flags.Required("--data", "The labelled stickers of all sites.");
    private readonly Option<string> _out = Flags.Required("--out", "The model file to write.");
    private readonly Option<string?> _test = Flags.Optional("--test", "Labelled stickers to score the result on. Default: the sites' validation lines.");
    private readonly Option<int?> _rounds = Flags.Number("--rounds", "Default: follows the amount of data.", 1, 1_000_000);
    private readonly Option<int?> _clients = Flags.Number("--clients", "Deal the stickers to this many sites. Default: the client column, or else 10.", 1, 100_000);
    private readonly Option<double?> _dirichlet = Flags.Number("--dirichlet", "Deal unevenly, with this concentration: 0.1 is very skewed, 100 nearly even.", 0.01, 1000);
    private readonly Option<StrategyName?> _strategy = Flags.Choice<StrategyName>("--strategy", "How the coordinator applies the mean delta.");
    private readonly Option<CompressionName?> _compress = Flags.Choice<CompressionName>("--compress", "How devices shrink their deltas.");
    private readonly Option<double?> _epsilon = Flags.Number("--epsilon", "Make the job differentially private for whole devices, with this budget.", 0.1, 1000);
    private readonly Option<double?> _dropout = Flags.Number("--dropout", "The chance that a chosen device sends nothing.", 0.0, 1);
    private readonly Option<int?> _attackers = Flags.Number("--attackers", "How many of the sites attack.", 0, 100_000);
    private readonly Option<Attack?> _attack = Flags.Choice<Attack>("--attack", "Reversed and tenfold deltas (the default), or wrong labels.");
    private readonly Option<bool> _compare = new("--compare") { Description = "Also train pooled, and each site alone, on the same budget." };
    private readonly Option<int?> _threads = Flags.Threads();
    private readonly Option<bool> _json = Flags.Json();
    private readonly JobFlags _job = new();
    private readonly Terminal _terminal;

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Run a whole federation on this machine.")
    {
        _terminal = terminal;
        this.Declare([_data, _out, _test, .. _job.Options, _rounds, _clients, _dirichlet, _strategy, _compress, _epsilon, _dropout, _attackers, _attack, _compare, _threads, _json]);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult given, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        string output = given.GetRequiredValue(_out);
        UserFile.EnsureWritable(output);
        using var workers = new TorchWorkers(given.GetValue(_threads) ?? Environment.ProcessorCount);
        Experiment experiment = Prepare(given, workers, cancellation);

        var faults = new Faults(given.GetValue(_dropout) ?? 0, given.GetValue(_attackers) ?? 0, given.GetValue(_attack) ?? Attack.Flip);
        FederationResult result = faults.Attackers <= experiment.Sites.Count
            ? await experiment.FederateAsync(faults, cancellation)
            : throw new InputException($"--attackers is {faults.Attackers}, and there are only {experiment.Sites.Count} sites. Ask for fewer.");
        ModelFile.Save(result.Model, output);
        if (cancellation.IsCancellationRequested)
        {
            _terminal.Note($"Interrupted after round {result.Status.Round}. The model so far is in {output}.");
            return FedOcrCommand.Failure;
        }

        _terminal.Note($"Wrote {output} after {clock.Elapsed.TotalSeconds:F0} s.");
        Scorecard? scores = experiment.Test.Count > 0 ? Scorecard.Of(result.Model, experiment.Test) : null;
        Comparison? baselines = given.GetValue(_compare) ? await experiment.CompareAsync(cancellation) : null;
        string scoredOn = given.GetValue(_test) is null ? "validation" : "test";
        if (given.GetValue(_json))
        {
            _terminal.PrintJson(new
            {
                Model = output,
                Clients = experiment.Sites.Count,
                result.Status.Rounds,
                Seconds = Math.Round(clock.Elapsed.TotalSeconds, 1),
                result.BytesUp,
                result.BytesDown,
                result.Status.EpsilonSpent,
                ScoredOn = scoredOn,
                Lines = experiment.Test.Count,
                scores?.LineAccuracy,
                scores?.CharAccuracy,
                Pooled = baselines is null ? null : new { baselines.Pooled.LineAccuracy, baselines.Pooled.CharAccuracy },
                Alone = baselines?.Alone.Select(site => new { Client = site.Site, site.Scores.LineAccuracy, site.Scores.CharAccuracy }),
            });
        }
        else if (scores is not null)
        {
            _terminal.Print($"Scores on {experiment.Test.Count} {scoredOn} lines:");
            experiment.PrintTable(scores, baselines);
        }

        return FedOcrCommand.Success;
    }

    private Experiment Prepare(ParseResult given, TorchWorkers workers, CancellationToken cancellation)
    {
        var labels = LabelSet.Read(given.GetRequiredValue(_data), _terminal.Warn);
        JobSettings job = _job.Read(given, _terminal, settings => settings.WithAlphabetAndLength(labels));
        ModelSpec spec = job.Spec();
        IReadOnlyList<Site> sites = Deal(given, StickerSet.Load(labels, spec, cancellation).SkippingProblems(_terminal.Warn), job);
        job = (job with
        {
            Rounds = given.GetValue(_rounds) ?? job.Rounds,
            Strategy = given.GetValue(_strategy) ?? job.Strategy,
            Compress = given.GetValue(_compress) ?? job.Compress,
            Epsilon = given.GetValue(_epsilon) ?? job.Epsilon,
        }).WithBudgetFor(sites);

        IReadOnlyList<Sticker> test = given.GetValue(_test) is { } path
            ? StickerSet.Load(LabelSet.Read(path, _terminal.Warn), spec.Architecture.Preparation, cancellation).Complete()
            : [.. sites.SelectMany(site => Partitions.HoldOut(site.Stickers, job.ValidationShare).Validation)];
        if (test.Count == 0 && given.GetValue(_compare))
        {
            throw new InputException("--compare needs lines to score on, and the sites have no validation lines. Give --test.");
        }

        _terminal.Note($"Training {spec.Kind.Name} on {sites.Sum(site => site.Stickers.Count)} stickers at {sites.Count} sites, for {job.Rounds} rounds of {job.ClientsPerRound}.");
        return new Experiment(job, sites, test, workers, _terminal);
    }

    private IReadOnlyList<Site> Deal(ParseResult given, IReadOnlyList<Sticker> stickers, JobSettings job)
    {
        int count = given.GetValue(_clients) ?? Math.Min(stickers.Count, job.ClientsPerRound ?? JobDefaults.ClientsPerRound);
        IReadOnlyList<Site> sites = given.GetValue(_dirichlet) is double alpha ? Partitions.Dirichlet(stickers, count, alpha, job.Seed)
            : given.GetValue(_clients) is null && stickers.Any(sticker => sticker.Label.Client is not null) ? Partitions.ByClient(stickers)
            : Partitions.Even(stickers, count, job.Seed);
        foreach (Site site in sites)
        {
            Names.Check(site.Name, $"{site.Stickers[0].Label.Place}: client");
        }

        return sites;
    }
}
