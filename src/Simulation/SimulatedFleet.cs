using FedOcr.Aggregation.Compression;
using FedOcr.ClientNode;
using FedOcr.ClientNode.Connection;
using FedOcr.Coordinator.Admin;
using FedOcr.Datasets.Stickers;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;
using FedOcr.Training;
using Microsoft.Extensions.Logging.Abstractions;

namespace FedOcr.Simulation;

/// <summary>
/// A real device for each site. <paramref name="owed"/> is what <see cref="Owed"/> gave in a run that this one resumes.
/// </summary>
internal sealed class SimulatedFleet(
    IReadOnlyList<Site> sites,
    SimulatedLink link,
    TrainingWorkers workers,
    Dictionary<string, float[]?>? owed
)
{
    private readonly Dictionary<string, ErrorFeedback> _feedback = sites.ToDictionary(
        site => site.Name,
        site => new ErrorFeedback(owed?[site.Name])
    );

    public Dictionary<string, float[]?> Owed() =>
        _feedback.ToDictionary(device => device.Key, device => device.Value.Owed);

    /// <summary>
    /// Returns when the job is over or the run is cancelled. One device's failure cancels the others, which would wait
    /// for it.
    /// </summary>
    public async Task RunAsync(string job, AdminFront admin, CancellationToken cancellation)
    {
        var allAtOnce = new ParallelOptions { MaxDegreeOfParallelism = sites.Count, CancellationToken = cancellation };
        try
        {
            await Parallel.ForEachAsync(sites, allAtOnce, async (site, stop) =>
            {
                var invite = await admin.InviteAsync(job, site.Name);
                await RunDeviceAsync(site, Credential.Parse(invite.Code)!, stop);
            });
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // The caller still gets the model so far.
        }
    }

    private async Task RunDeviceAsync(Site site, Credential invite, CancellationToken cancellation)
    {
        Credential credential = invite with { Secret = Credential.NewSecret() };
        await link.EnrolAsync(invite, new Enrolment(credential.Secret), cancellation);

        IReadOnlyList<Sticker>? unloaded = site.Stickers;
        var retries = new Retries(TimeProvider.System, NullLogger.Instance);
        var device = new DeviceAgent(link, credential, workers, retries, NullLogger.Instance)
        {
            Stickers = _ => Interlocked.Exchange(ref unloaded, null),
            Feedback = _feedback[site.Name],
        };
        try
        {
            await device.RunAsync(cancellation);
        }
        catch (RefusalException e) when (e.Reason == Refusal.Unauthorized)
        {
            // Revoked in the demo's dashboard. The others go on.
        }
    }
}
