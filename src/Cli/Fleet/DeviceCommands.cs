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

    public static Command Revoke(Terminal terminal) =>
        OnDevice(
            "revoke",
            "Shut a device out at once, and drop its update from the open round.",
            async (admin, job, device) => terminal.Note($"Revoked {(await admin.RevokeAsync(job, device)).Name}.")
        );

    public static Command List(Terminal terminal)
    {
        var (job, json) = (AdminCommand.JobName(), Flags.Json());
        return new AdminCommand("list", "List a job's devices.", async (given, admin) =>
        {
            DeviceStatus[] devices = await admin.ListDevicesAsync(given.GetRequiredValue(job));
            terminal.PrintResult(given.GetValue(json), devices, () =>
                terminal.PrintTable(
                    ["Device", "State", "Last seen", "Remarks", "Last remark"],
                    devices.Select(device =>
                        new[]
                        {
                            device.Name,
                            device.State.ToString().ToLowerInvariant(),
                            $"{device.LastSeen:u}",
                            $"{device.Remarks}",
                            device.LastRemark ?? "",
                        }
                    )
                )
            );
        }) { job, json };
    }

    private static AdminCommand OnDevice(string name, string description, Func<AdminClient, string, string, Task> run)
    {
        var (job, device) = (
            AdminCommand.JobName(),
            new Argument<string>("DEVICE") { Description = "The device's name." }
        );
        return new AdminCommand(name, description, (given, admin) =>
            run(admin, given.GetRequiredValue(job), given.GetRequiredValue(device))
        )
        {
            job,
            device,
        };
    }
}
