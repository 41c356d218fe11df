using FedOcr.ClientNode;
using FedOcr.ClientNode.Connection;
using FedOcr.Coordinator;
using FedOcr.Coordinator.Admin;
using FedOcr.Coordinator.Devices;
using FedOcr.Coordinator.Hosting;
using FedOcr.Coordinator.Storage;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Networks;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;
using FedOcr.Web;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging.Abstractions;

namespace FedOcr.Simulation;

internal sealed record FederationResult(Model Model, JobStatus Status, long BytesUp, long BytesDown, IReadOnlyList<ModelVersion> History);

/// <summary>Runs the real coordinator and a real device for each site in one process. Only transport and storage are in memory.</summary>
internal static class Federation
{
    private static readonly TimeSpan ProgressPeriod = TimeSpan.FromMilliseconds(250);

    /// <summary>If cancelled, returns the newest model so far.</summary>
    public static async Task<FederationResult> RunAsync(
        JobSettings job, IReadOnlyList<Site> sites, Faults faults, TorchWorkers workers, Action<JobStatus> progress, CancellationToken cancellation)
    {
        using var storage = new SqliteGrainStorage(SqliteGrainStorage.InMemory);
        using IHost coordinator = BuildCoordinator(storage);
        await coordinator.StartAsync(CancellationToken.None);
        try
        {
            return await RunOnAsync(coordinator.Services, job with { KeepVersions = 2 }, sites, faults, workers, progress, cancellation);
        }
        finally
        {
            await coordinator.StopAsync(CancellationToken.None);
        }
    }

    /// <summary>The same, on a coordinator that is running already.</summary>
    public static async Task<FederationResult> RunOnAsync(
        IServiceProvider coordinator, JobSettings job, IReadOnlyList<Site> sites, Faults faults, TorchWorkers workers, Action<JobStatus> progress, CancellationToken cancellation)
    {
        faults.EnsurePossible(job, sites.Count);
        var admin = coordinator.GetRequiredService<AdminFront>();
        var link = new SimulatedLink(coordinator.GetRequiredService<DeviceFront>(), faults.Tampering(sites, job));

        // Every site joins before the first round, and none is ever late, so that the machine's speed decides nothing.
        string name = (await admin.CreateJobAsync(job with
        {
            Name = job.Name ?? "simulation",
            MinDevices = sites.Count,
            DeadlineSeconds = JobRules.LongestDeadline,
            OverSelection = 1,
            Continuous = false,
        })).Name;
        Task devices = RunDevicesAsync(name, faults.Mislabel(sites), admin, link, workers, cancellation);
        do
        {
            await Task.WhenAny(devices, Task.Delay(ProgressPeriod, CancellationToken.None));
            progress(await admin.GetStatusAsync(name));
        }
        while (!devices.IsCompleted);
        await devices;

        // A pause holds the newest version still, which an interrupted job's last updates could otherwise replace.
        JobStatus status = await admin.GetStatusAsync(name) is { State: JobState.Completed or JobState.Stopped } over ? over : await admin.OrderAsync(name, JobOrder.Pause);
        return new FederationResult(ModelFile.FromBytes(await admin.PullAsync(name, status.Version)), status, link.BytesUp, link.BytesDown, await admin.GetHistoryAsync(name));
    }

    private static IHost BuildCoordinator(SqliteGrainStorage storage)
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);

        // Ctrl-C is left to the caller, who needs the coordinator a moment longer to fetch the model.
        builder.Services.AddSingleton<IHostLifetime, WebServers.CallerOwnedLifetime>();
        builder.AddLoneSilo(storage, new CoordinatorOptions());
        return builder.Build();
    }

    // One device's failure cancels the others, which would otherwise wait for it.
    private static async Task RunDevicesAsync(string job, IReadOnlyList<Site> sites, AdminFront admin, SimulatedLink link, TorchWorkers workers, CancellationToken cancellation)
    {
        try
        {
            await Parallel.ForEachAsync(sites, new ParallelOptions { MaxDegreeOfParallelism = sites.Count, CancellationToken = cancellation }, async (site, stop) =>
            {
                Credential invite = Credential.Parse((await admin.InviteAsync(job, site.Name)).Code)!;
                Credential credential = invite with { Secret = Credential.NewSecret() };
                await link.EnrolAsync(invite, new Enrolment(credential.Secret), stop);
                var retries = new Retries(TimeProvider.System, NullLogger.Instance);
                IReadOnlyList<Sticker>? unloaded = site.Stickers;
                try
                {
                    await new DeviceAgent(link, credential, workers, retries, NullLogger.Instance) { Stickers = _ => Interlocked.Exchange(ref unloaded, null) }.RunAsync(stop);
                }
                catch (RefusalException e) when (e.Reason == Refusal.Unauthorized)
                {
                    // Revoked in the demo's dashboard. The others go on.
                }
            });
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The caller still gets the model so far.
        }
    }
}
