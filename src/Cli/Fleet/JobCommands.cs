using System.CommandLine;
using FedOcr.Cli.Training;
using FedOcr.Coordinator.Versions;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;

namespace FedOcr.Cli.Fleet;

internal static class JobCommands
{
    public static Command Create(Terminal terminal)
    {
        var (file, json) = (new Argument<string>("FILE") { Description = "The job file." }, Flags.Json());
        return new AdminCommand(
            "create",
            "Create a job. It starts once enough devices have joined.",
            async (given, admin) =>
            {
                string path = given.GetRequiredValue(file);
                try
                {
                    Print(terminal, await admin.CreateJobAsync(JobFlags.Load(path, terminal)), given.GetValue(json));
                }
                catch (RefusalException e) when (e.Reason is Refusal.Invalid or Refusal.Conflict)
                {
                    throw new InputException($"{path}: {e.Message}", e);
                }
            }
        )
        {
            file,
            json,
        };
    }

    public static Command List(Terminal terminal)
    {
        Option<bool> json = Flags.Json();
        return new AdminCommand("list", "List the jobs.", async (given, admin) =>
        {
            JobStatus[] jobs = await admin.ListJobsAsync();
            terminal.PrintResult(given.GetValue(json), jobs, () => PrintTable(terminal, jobs));
            Array.ForEach(jobs, terminal.WarnOf);
        }) { json };
    }

    public static Command Status(Terminal terminal) =>
        OnJob(terminal, "status", "Show how far a job is.", (_, admin, job) => admin.GetStatusAsync(job));

    public static Command Order(Terminal terminal, JobOrder order, string description) =>
        OnJob(terminal, order.ToString().ToLowerInvariant(), description, (_, admin, job) =>
            admin.OrderAsync(job, order)
        );

    public static Command Test(Terminal terminal)
    {
        var labels = new Argument<string>("LABELS")
        {
            Description = "Your own labelled stickers. They are uploaded to the coordinator.",
        };
        Option<string?> images = Flags.Images();
        Command command = OnJob(
            terminal,
            "test",
            "Give a job a test set, which then decides what goes into production.",
            async (given, admin, job) =>
            {
                ModelSpec spec = ModelFile.FromBytes(await admin.PullAsync(job, null)).Spec;
                var set = LabelSet
                    .Read(given.GetRequiredValue(labels), terminal.Warn, given.GetValue(images))
                    .EnsureSomethingToScore();
                TestLine[] lines = [.. StickerSet.LoadForScoring(set, spec).Complete().Select(TestSet.Encode)];
                return lines.Length <= TestSet.MaxLines && Wire.Encode(lines).Length <= Wire.MaxBodyBytes
                    ? await admin.SetTestAsync(job, lines)
                    : throw new InputException(
                        $"{set.Source}: a test set may have {TestSet.MaxLines} lines and, once shrunk, {Wire.MaxBodyBytes >> 20} MB. Use fewer lines."
                    );
            }
        );
        command.Add(labels);
        command.Add(images);
        return command;
    }

    /// <summary>A command that takes a job's name, and ends by printing its status.</summary>
    public static Command OnJob(
        Terminal terminal,
        string name,
        string description,
        Func<ParseResult, AdminClient, string, Task<JobStatus>> run
    )
    {
        var (job, json) = (AdminCommand.JobName(), Flags.Json());
        return new AdminCommand(name, description, async (given, admin) =>
            Print(terminal, await run(given, admin, given.GetRequiredValue(job)), given.GetValue(json))
        )
        {
            job,
            json,
        };
    }

    private static void Print(Terminal terminal, JobStatus job, bool json)
    {
        terminal.PrintResult(json, job, () => PrintTable(terminal, [job]));
        terminal.WarnOf(job);
    }

    private static void PrintTable(Terminal terminal, JobStatus[] jobs) =>
        terminal.PrintTable(
            ["Job", "State", "Round", "Devices", "Loss", "Validation", "Production"],
            jobs.Select(job =>
                new[]
                {
                    job.Name,
                    job.State.ToString().ToLowerInvariant(),
                    $"{job.Round} of {job.Rounds}",
                    job.State == JobState.Waiting ? $"{job.Devices} of {job.DevicesNeeded} needed" : $"{job.Devices}",
                    $"{job.Loss:F3}",
                    Terminal.Percent(job.Scores?.LineAccuracy),
                    $"{job.Production}{(job.Pinned ? ", pinned" : "")}",
                }
            )
        );
}
