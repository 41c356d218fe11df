using System.CommandLine;
using FedOcr.Cli.Training;
using FedOcr.Inference;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

internal static class JobCommands
{
    public static Command Create(Terminal terminal)
    {
        var (file, json) = (new Argument<string>("FILE") { Description = "The job file." }, Flags.Json());
        return new AdminCommand("create", "Create a job. It starts once enough devices have joined.", async (given, admin) =>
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
        })
        { file, json };
    }

    public static Command Status(Terminal terminal)
    {
        var (job, json) = (AdminCommand.JobName(), Flags.Json());
        return new AdminCommand("status", "Show how far a job is.", async (given, admin) =>
            Print(terminal, await admin.GetStatusAsync(given.GetRequiredValue(job)), given.GetValue(json)))
        { job, json };
    }

    public static Command List(Terminal terminal)
    {
        Option<bool> json = Flags.Json();
        return new AdminCommand("list", "List the jobs.", async (given, admin) =>
        {
            JobStatus[] jobs = await admin.ListJobsAsync();
            terminal.PrintResult(given.GetValue(json), jobs, () => PrintTable(terminal, jobs));
        })
        { json };
    }

    public static Command Invite(Terminal terminal)
    {
        var (job, device) = (AdminCommand.JobName(), new Argument<string>("DEVICE") { Description = "A name for the device." });
        return new AdminCommand("invite", "Print a one-time code with which a node joins a job.", async (given, admin) =>
        {
            Invite invite = await admin.InviteAsync(given.GetRequiredValue(job), given.GetRequiredValue(device));
            terminal.Print(invite.Code);
            terminal.Note($"It works once, until {invite.Expires:u}.");
        })
        { job, device };
    }

    private static void Print(Terminal terminal, JobStatus job, bool json) => terminal.PrintResult(json, job, () => PrintTable(terminal, [job]));

    private static void PrintTable(Terminal terminal, JobStatus[] jobs) => terminal.PrintTable(
        ["Job", "State", "Round", "Model", "Devices", "Loss", "Validation lines right"],
        jobs.Select(job => new[]
        {
            job.Name, job.State.ToString().ToLowerInvariant(), $"{job.Round} of {job.Rounds}", job.Model,
            job.State == JobState.Waiting ? $"{job.Devices} of {job.DevicesNeeded} needed" : $"{job.Devices}", $"{job.Loss:F3}", Terminal.Percent(job.Scores?.LineAccuracy),
        }));
}
