using System.CommandLine;
using FedOcr.Inference.Files;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

/// <summary>The <c>model</c> commands that work on a coordinator's versions.</summary>
internal static class VersionCommands
{
    public static Command List(Terminal terminal)
    {
        var (job, count, json) = (AdminCommand.JobName(), Flags.Number("--count", "How many of the newest to show. Default: 100.", 1, 10_000), Flags.Json());
        return new AdminCommand("list", "List a job's model versions with their scores.", async (given, admin) =>
        {
            ModelVersion[] versions = await admin.ListVersionsAsync(given.GetRequiredValue(job), given.GetValue(count) ?? 100);
            terminal.PrintResult(given.GetValue(json), versions, () => terminal.PrintTable(
                ["Version", "Devices", "Loss", "Validation lines", "Right", "SHA-256"],
                versions.Select(version => new[]
                {
                    $"{version.Version}", $"{version.Devices}", $"{version.Loss:F3}", $"{version.Scores?.Lines}", Terminal.Percent(version.Scores?.LineAccuracy), version.Sha256[..12],
                })));
        })
        { job, count, json };
    }

    public static Command Pull(Terminal terminal)
    {
        var (job, output, version) = (AdminCommand.JobName(), Flags.Required("--out", "The model file to write."), Flags.Number("--version", "Default: the newest.", 0, int.MaxValue));
        return new AdminCommand("pull", "Download a job's model.", async (given, admin) =>
        {
            byte[] file = await admin.PullAsync(given.GetRequiredValue(job), given.GetValue(version));
            Model model = ModelFile.FromBytes(file);
            UserFile.Write(given.GetRequiredValue(output), file);
            terminal.Note($"Wrote {given.GetValue(output)}, a {model.Spec.Kind.Name} of {model.Weights.Length} weights.");
        })
        { job, output, version };
    }
}
