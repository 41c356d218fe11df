using System.CommandLine;
using FedOcr.Inference;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

internal sealed class InviteCommand(Terminal terminal)
{
    private readonly Argument<string> _job = AdminCommand.JobName();
    private readonly Argument<string?> _device = new("DEVICE")
    {
        Description = "The device's name.",
        Arity = ArgumentArity.ZeroOrOne,
    };
    private readonly Option<string?> _from = Flags.Optional(
        "--from",
        "In place of DEVICE: a file with a name on each line, or a table with a 'device' column. "
            + "Prints each name, a tab and its code."
    );

    public Command Build() =>
        new AdminCommand("invite", "Print a one-time code with which a node joins a job.", RunAsync)
        {
            _job,
            _device,
            _from,
        };

    private Task RunAsync(ParseResult given, AdminClient admin) =>
        (given.GetValue(_device), given.GetValue(_from)) switch
        {
            ({ } device, null) => InviteOneAsync(admin, given.GetRequiredValue(_job), device),
            (null, { } file) => InviteAllAsync(admin, given.GetRequiredValue(_job), NameFile.Read(file, terminal.Warn)),
            _ => throw new InputException("give either DEVICE, or --from with a file of names."),
        };

    private async Task InviteOneAsync(AdminClient admin, string job, string device)
    {
        Invite invite = await admin.InviteAsync(job, device);
        terminal.Print(invite.Code);
        terminal.Note($"It works once, until {invite.Expires:u}.");
    }

    private async Task InviteAllAsync(AdminClient admin, string job, string[] devices)
    {
        DateTimeOffset? firstExpiry = null;
        await foreach (var (device, invite) in admin.InviteAllAsync(job, devices))
        {
            await terminal.Out.WriteLineAsync($"{device}\t{invite.Code}");
            firstExpiry ??= invite.Expires;
        }

        terminal.Note($"Invited: {devices.Length}. Each code works once, until {firstExpiry:u}.");
    }
}
