using System.CommandLine;
using FedOcr.Coordinator.Hosting;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

/// <summary>Commands for looking after a coordinator itself.</summary>
internal static class StateCommands
{
    public static Command Backup(Terminal terminal) =>
        OnFolder("backup", "Copy a lone coordinator's state to one file, also while it runs.", (state, file) =>
        {
            OutputOption.EnsureNameFits("FILE", file, OutputKind.Other);
            state.BackUp(file);
            terminal.Note($"Wrote {file}.");
        });

    public static Command Restore(Terminal terminal) =>
        OnFolder("restore", "Fill a new state folder from a backup.", (state, file) =>
        {
            state.Restore(file);
            terminal.Note("Restored. Start the coordinator on this folder; it writes a new admin token.");
        });

    public static Command Audit(Terminal terminal)
    {
        Option<int?> count = Flags.Count();
        Option<bool> json = Flags.Json();

        async Task RunAsync(ParseResult given, AdminClient admin)
        {
            AuditEntry[] entries = await admin.ReadAuditAsync(given.GetValue(count) ?? Flags.DefaultCount);
            string[] header = ["Time", "Action", "Status", "Token", "From"];
            terminal.PrintResult(given.GetValue(json), entries, () => terminal.PrintTable(header, entries.Select(Row)));
        }

        return new AdminCommand("audit", "Show what admins have done.", RunAsync) { count, json };
    }

    private static string[] Row(AuditEntry entry) =>
        [$"{entry.Time:u}", entry.Action, $"{entry.Status}", entry.Token, entry.Address];

    private static Command OnFolder(string name, string description, Action<StateFolder, string> run)
    {
        var file = new Argument<string>("FILE") { Description = "The backup." };
        Option<string> folder = Flags.Required("--state", "The coordinator's state folder.");
        var command = new Command(name, description) { file, folder };
        command.SetAction(given =>
        {
            using var state = new StateFolder(given.GetRequiredValue(folder));
            run(state, given.GetRequiredValue(file));
        });
        return command;
    }
}
