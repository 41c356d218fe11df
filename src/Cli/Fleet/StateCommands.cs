using System.CommandLine;
using FedOcr.Coordinator.Admin;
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
            string[] ended = [];
            await state.RestoreAsync(file, async records =>
                ended = await Restores.SettleAsync(records, TimeProvider.System)
            );
            terminal.Note(
                $"Restored. Start the coordinator on this folder; its admin token will be in {state.TokenPath}."
            );
            WarnOfRevocations(terminal, ended);
        }

        return OnBackup("restore", "Fill a new state folder from a backup.", RunAsync);
    }

    public static Command Restored(Terminal terminal)
    {
        Option<string?> address = ServerFlags.Redis();
        var command = new Command("restored", "Prepare a Redis that was restored from a snapshot, before silos start.")
        {
            address,
        };
        command.SetAction(RunAsync);
        return command;

        async Task RunAsync(ParseResult given)
        {
            await using RedisStore redis = await OpenRedisAsync(given, address, terminal);
            var records = new RecordStore(redis);
            if (!await StoreMark.HasHadJobsAsync(records))
            {
                throw new InputException($"{redis.Name} holds no jobs. Start it on the snapshot first.");
            }

            string[] ended = await Restores.SettleAsync(records, TimeProvider.System);
            terminal.Note("Done. Start the silos, and restart any that are running.");
            WarnOfRevocations(terminal, ended);
        }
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
            string[] header = ["Time", "Action", "Status", "By", "Token", "From"];
            terminal.PrintResult(given.GetValue(json), entries, () => terminal.PrintTable(header, entries.Select(Row)));
        }

        return new AdminCommand("audit", "Show what admins have done.", RunAsync) { count, json };
    }

    private static string[] Row(AuditEntry entry) =>
        [$"{entry.Time:u}", entry.Action, $"{entry.Status}", entry.TokenName ?? "", entry.Token, entry.Address];

    private static void WarnOfRevocations(Terminal terminal, string[] endedTokens)
    {
        if (endedTokens.Length > 0)
        {
            string names = string.Join(", ", endedTokens);
            terminal.Warn(
                $"a backup cannot know which tokens were revoked after it, so these have ended: {names}. "
                    + "Make those that you still need again with `fedocr token create`."
            );
        }

        terminal.Warn(
            "a device that was revoked after the backup works again. "
                + "Look through `fedocr device list`, and repeat `fedocr device revoke`."
        );
    }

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
