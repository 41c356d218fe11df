using System.CommandLine;
using System.Diagnostics;
using System.Text.Json.Nodes;
using FedOcr.Datasets.Scoring;
using FedOcr.Inference;
using FedOcr.Protocol.Jobs;
using FedOcr.Simulation;
using FedOcr.Training;

namespace FedOcr.Cli.Training;

internal sealed class SweepCommand : Command
{
    private readonly Option<string[]> _vary = new("--vary")
    {
        Description =
            "A job setting and its values, such as strategy=fedavg,fedadam. With several, every combination runs.",
    };
    private readonly Option<int?> _seeds = Flags.Number(
        "--seeds",
        "How many seeds each combination runs with. Default: 3.",
        1,
        1000
    );
    private readonly Option<bool> _json = Flags.Json();
    private readonly ExperimentFlags _flags;
    private readonly Terminal _terminal;

    public SweepCommand(Terminal terminal)
        : base("sweep", "Simulate several settings and seeds, and print one table of means and standard deviations.")
    {
        (_terminal, _flags) = (terminal, new ExperimentFlags(terminal));
        this.Declare([_vary, _seeds, .. _flags.Options, _json]);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        (string Name, string Value)[][] combinations = (given.GetValue(_vary) ?? []).Aggregate(
            ((string, string)[][])
                [
                    [],
                ],
            (earlier, vary) =>
                vary.Split('=', 2) is [var name, var values]
                    ?
                    [
                        .. from before in earlier
                        from value in values.Split(',')
                        select ((string, string)[])[.. before, (name.Trim(), value.Trim())],
                    ]
                    : throw new InputException(
                        $"--vary is '{vary}'. Give a setting and its values, such as strategy=fedavg,fedadam."
                    )
        );

        // A misspelt value should show now, not after the runs before it.
        Array.ForEach(combinations, combination => With(new JobSettings(), combination));

        using TrainingWorkers workers = _flags.StartWorkers(given);
        List<Row> rows = [];
        foreach (var combination in combinations)
        {
            List<(Scorecard Card, double Seconds, long BytesUp)> runs = [];
            for (int seed = 0; seed < (given.GetValue(_seeds) ?? 3); seed++)
            {
                Experiment experiment = _flags.Prepare(
                    given,
                    workers,
                    job => With(job with { Seed = job.Seed + seed }, combination),
                    cancellation
                );
                experiment.EnsureTestLines("sweep");
                var clock = Stopwatch.StartNew();
                FederationResult result = await experiment.FederateAsync(cancellation);
                cancellation.ThrowIfCancellationRequested();
                double seconds = clock.Elapsed.TotalSeconds;
                runs.Add((Scorecard.Of(result.Model, experiment.Test), seconds, result.BytesUp));
            }

            rows.Add(
                new Row(
                    string.Join(' ', combination.Select(setting => $"{setting.Name}={setting.Value}")),
                    Spread.Of(runs.Select(run => 100 * run.Card.LineAccuracy)),
                    Spread.Of(runs.Select(run => 100 * run.Card.CharAccuracy)),
                    Spread.Of(runs.Select(run => run.Seconds)),
                    Spread.Of(runs.Select(run => run.BytesUp / 1e6))
                )
            );
        }

        _terminal.PrintResult(given.GetValue(_json), rows, () =>
            _terminal.PrintTable(
                ["Settings", "Lines right, %", "Characters right, %", "Seconds", "Uploaded, MB"],
                rows.Select(row =>
                    new[]
                    {
                        row.Settings,
                        $"{row.LinePercent}",
                        $"{row.CharPercent}",
                        $"{row.Seconds}",
                        $"{row.UploadedMegabytes}",
                    }
                )
            )
        );
    }

    // Going through the job file gives a varied setting the same spelling and checks as a written one.
    private static JobSettings With(JobSettings job, (string Name, string Value)[] settings)
    {
        JsonNode file = JsonNode.Parse(JobFile.Write(job), new JsonNodeOptions { PropertyNameCaseInsensitive = true })!;
        foreach (var (name, value) in settings)
        {
            file[name] =
                value == "null" ? null
                : bool.TryParse(value, out bool flag) ? flag
                : value;
        }

        return JobFile.Parse(file.ToJsonString());
    }

    private sealed record Row(
        string Settings,
        Spread LinePercent,
        Spread CharPercent,
        Spread Seconds,
        Spread UploadedMegabytes
    );

    private sealed record Spread(double Mean, double? Deviation)
    {
        public static Spread Of(IEnumerable<double> runs)
        {
            double[] values = [.. runs];
            double mean = values.Average();
            return new Spread(
                mean,
                values.Length < 2
                    ? null
                    : Math.Sqrt(values.Sum(value => Math.Pow(value - mean, 2)) / (values.Length - 1))
            );
        }

        public override string ToString() => Deviation is null ? $"{Mean:F1}" : $"{Mean:F1} ± {Deviation:F1}";
    }
}
