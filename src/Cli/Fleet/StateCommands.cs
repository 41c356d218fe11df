using System.CommandLine;
using FedOcr.Coordinator.Hosting;
using FedOcr.Coordinator.Storage;
using FedOcr.Inference;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

/// <summary>Commands for looking after a coordinator itself.</summary>
internal static class StateCommands
{
    public static Command Backup(Terminal terminal)
    {
        async Task RunAsync(StateFolder state, string file)
        {
            OutputOption.EnsureNameFits("FILE", file, OutputKind.Other);
            await state.BackUpAsync(file);
            terminal.Note($"Wrote {file}.");
        }

        return OnBackup("backup", "Copy a lone coordinator's state to one file, also while it runs.", RunAsync);
    }

    public static Command Restore(Terminal terminal)
    {
        async Task RunAsync(StateFolder state, string file)
        {
            await state.RestoreAsync(file, records => RestoreMark.LeaveAsync(records, TimeProvider.System));
            terminal.Note("Restored. Start the coordinator on this folder; it writes a new admin token.");
        }

        return OnBackup("restore", "Fill a new state folder from a backup.", RunAsync);
    }

    public static Command Move(Terminal terminal)
    {
        Option<string> folder = Folder();
        Option<string?> address = ServerFlags.Redis();
        var command = new Command("move", "Move a stopped lone coordinator's state to Redis.") { folder, address };
        command.SetAction(RunAsync);
        return command;

        async Task RunAsync(ParseResult given, CancellationToken cancellation)
        {
            using var state = new StateFolder(given.GetRequiredValue(folder));
            await using RedisStore redis = await OpenRedisAsync(given, address, terminal);
            try
            {
                int? copied = await new StateMove(state, redis).RunAsync(cancellation);
                terminal.Note(
                    copied is null ? "It has been moved already." : $"Moved {copied} records to {redis.Name}."
                );
            }
            catch (IOException e)
            {
                throw new IOException($"{e.Message} Nothing is lost: run this command again.", e);
            }

            terminal.Note($"Start the coordinator with --redis. The old database is kept as {state.RetiredPath}.");
        }
    }

    public static Command Forget(Terminal terminal)
    {
        Option<string> folder = Folder();
        var command = new Command("forget", "Let a folder whose store is lost start on an empty one.") { folder };
        command.SetAction(given =>
        {
            using var state = new StateFolder(given.GetRequiredValue(folder));
            terminal.Note(
                state.ForgetStore()
                    ? "Forgotten. The next start takes the store that it is given. An empty one knows no device."
                    : $"{state.Root} remembers no store, so nothing has changed."
            );
        });
        return command;
    }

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

    private static Option<string> Folder() => Flags.Required("--state", "The coordinator's state folder.");

    private static async Task<RedisStore> OpenRedisAsync(ParseResult given, Option<string?> option, Terminal terminal)
    {
        if (given.ValueOrVariable(option, ServerFlags.RedisVariable) is not { } address)
        {
            throw new InputException("--redis is missing. Give the cluster's Redis, as HOST:PORT.");
        }

        return await RedisStore.OpenAsync(await RedisChecks.CheckAsync(address, terminal.Warn));
    }

    private static Command OnBackup(string name, string description, Func<StateFolder, string, Task> run)
    {
        var file = new Argument<string>("FILE") { Description = "The backup." };
        Option<string> folder = Folder();
        var command = new Command(name, description) { file, folder };
        command.SetAction(RunAsync);
        return command;

        async Task RunAsync(ParseResult given)
        {
            using var state = new StateFolder(given.GetRequiredValue(folder));
            await run(state, given.GetRequiredValue(file));
        }
    }
}
