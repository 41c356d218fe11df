using FedOcr.Coordinator.Admin;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Coordinator.Monitoring;

/// <summary>
/// A lone silo forgets its reminders, and so has none to move to Redis. This loads the jobs at the start, so that one
/// whose devices have all gone still shows as stalled.
/// </summary>
internal sealed class JobWaker(AdminFront admin) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        Task loading = admin.ListJobsAsync();

        // A job that cannot be loaded says so to whoever calls it.
        await loading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }
}
