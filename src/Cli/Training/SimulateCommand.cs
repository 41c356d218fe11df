using System.CommandLine;
using System.Diagnostics;
using FedOcr.Datasets.Scoring;
using FedOcr.Inference.Files;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Networks;
using FedOcr.Simulation;
using FedOcr.Simulation.Baselines;

namespace FedOcr.Cli.Training;

internal sealed class SimulateCommand : Command
{
    private readonly Option<string> _out = Flags.Required("--out", "The model file to write.");
    private readonly Option<bool> _compare = new("--compare") { Description = "Also train pooled, and each site alone, on the same budget." };
    private readonly Option<bool> _json = Flags.Json();
    private readonly ExperimentFlags _flags;
    private readonly Terminal _terminal;

    public SimulateCommand(Terminal terminal)
        : base("simulate", "Run a whole federation on this machine.")
    {
        (_terminal, _flags) = (terminal, new ExperimentFlags(terminal));
        this.Declare([_out, .. _flags.Options, _compare, _json]);
        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult given, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        string output = given.GetRequiredValue(_out);
        UserFile.EnsureWritable(output);
        using TorchWorkers workers = _flags.StartWorkers(given);
        Experiment experiment = _flags.Prepare(given, workers, job => job, cancellation);
        if (given.GetValue(_compare))
        {
            experiment.EnsureTestLines("--compare");
        }

        FederationResult result = await experiment.FederateAsync(cancellation);
        ModelFile.Save(result.Model, output);
        if (cancellation.IsCancellationRequested)
        {
            _terminal.Note($"Interrupted after round {result.Status.Round}. The model so far is in {output}.");
            return FedOcrCommand.Failure;
        }

        _terminal.Note($"Wrote {output} after {clock.Elapsed.TotalSeconds:F0} s.");
        Scorecard? scores = experiment.Test.Count > 0 ? Scorecard.Of(result.Model, experiment.Test) : null;
        Comparison? baselines = given.GetValue(_compare) ? await experiment.CompareAsync(cancellation) : null;
        string scoredOn = _flags.HasTestSet(given) ? "test" : "validation";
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
}
