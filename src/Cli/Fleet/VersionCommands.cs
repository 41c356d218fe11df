using System.CommandLine;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

/// <summary>The <c>model</c> commands that work on a coordinator's versions.</summary>
internal static class VersionCommands
{
    public static Command List(Terminal terminal)
    {
        var (job, count, json) = (AdminCommand.JobName(), Flags.Count(), Flags.Json());
        return new AdminCommand("list", "List a job's model versions with their scores.", async (given, admin) =>
        {
            ModelVersion[] versions = await admin.ListVersionsAsync(
                given.GetRequiredValue(job),
                given.GetValue(count) ?? 100
            );
            terminal.PrintResult(given.GetValue(json), versions, () =>
                terminal.PrintTable(
                    ["Version", "Parent", "Devices", "Loss", "Validation", "Test", "SHA-256"],
                    versions.Select(version =>
                        new[]
                        {
                            $"{version.Version}",
                            $"{version.Parent}",
                            $"{version.Devices}",
                            $"{version.Loss:F3}",
                            Shown(version.Scores),
                            Shown(version.TestScores),
                            version.Sha256[..12],
                        }
                    )
                )
            );
        }) { job, count, json };
    }

    public static Command Pull(Terminal terminal)
    {
        var (job, output, version) = (
            AdminCommand.JobName(),
            OutputOption.ForModel(),
            Flags.Number("--version", "Default: the production version.", 0, int.MaxValue)
        );
        return new AdminCommand("pull", "Download a job's model.", async (given, admin) =>
        {
            byte[] file = await admin.PullAsync(given.GetRequiredValue(job), given.GetValue(version));
            Model model = ModelFile.FromBytes(file);
            terminal.SaveModel(model, output.PathIn(given)!, file);
            terminal.Note(
                $"Wrote {given.GetValue(output)}, a {model.Spec.Kind.Name} of {model.Weights.Length} weights."
            );
            terminal.WarnOf(await admin.GetStatusAsync(given.GetRequiredValue(job)));
        }) { job, output, version };
    }

    public static Command Promote(Terminal terminal)
    {
        var version = new Argument<int?>("VERSION")
        {
            Description = "The version to pin. Default: the newest, after which the gate moves production again.",
            Arity = ArgumentArity.ZeroOrOne,
        };
        var force = new Option<bool>("--force") { Description = "Promote it even if it does not pass the gate." };
        Command command = JobCommands.OnJob(
            terminal,
            "promote",
            "Put a version into production.",
            (given, admin, job) => admin.PromoteAsync(job, given.GetValue(version), given.GetValue(force))
        );
        command.Add(version);
        command.Add(force);
        return command;
    }

    public static Command RollBack(Terminal terminal) =>
        JobCommands.OnJob(
            terminal,
            "rollback",
            "Go back to the previous production version, and pin it.",
            (_, admin, job) => admin.RollBackAsync(job)
        );

    private static string Shown(Scores? scores) =>
        scores is null ? "" : $"{Terminal.Percent(scores.LineAccuracy)} of {scores.Lines}";
}
