using System.CommandLine;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

internal static class DeviceCommands
{
    public static Command Invite(Terminal terminal) =>
        OnDevice("invite", "Print a one-time code with which a node joins a job.", async (admin, job, device) =>
        {
            Invite invite = await admin.InviteAsync(job, device);
            terminal.Print(invite.Code);
            terminal.Note($"It works once, until {invite.Expires:u}.");
        });

    public static Command Revoke(Terminal terminal)
    {
        async Task RunAsync(AdminClient admin, string job, string device)
        {
            DeviceStatus revoked = await admin.RevokeAsync(job, device);
            terminal.Note($"Revoked {revoked.Name}.");
        }

        return OnDevice("revoke", "Shut a device out at once, and drop its update from the open round.", RunAsync);
    }

    public static Command List(Terminal terminal)
    {
        Argument<string> job = AdminCommand.JobName();
        Option<bool> json = Flags.Json();

        async Task RunAsync(ParseResult given, AdminClient admin)
        {
            DeviceStatus[] devices = await admin.ListDevicesAsync(given.GetRequiredValue(job));
            string[] header = ["Device", "State", "Last seen", "Rows skipped", "Remarks", "Last remark"];
            terminal.PrintResult(given.GetValue(json), devices, () => terminal.PrintTable(header, devices.Select(Row)));
        }

        return new AdminCommand("list", "List a job's devices.", RunAsync) { job, json };
    }

    private static string[] Row(DeviceStatus device) =>
        [
            device.Name,
            device.State.ToString().ToLowerInvariant(),
            $"{device.LastSeen:u}",
            $"{device.SkippedRows}",
            $"{device.Remarks}",
            device.LastRemark ?? "",
        ];

    private static AdminCommand OnDevice(string name, string description, Func<AdminClient, string, string, Task> run)
    {
        Argument<string> job = AdminCommand.JobName();
        var device = new Argument<string>("DEVICE") { Description = "The device's name." };

        Task RunAsync(ParseResult given, AdminClient admin) =>
            run(admin, given.GetRequiredValue(job), given.GetRequiredValue(device));

        return new AdminCommand(name, description, RunAsync) { job, device };
    }
}
