using FedOcr.Coordinator.Rounds;
using FedOcr.Coordinator.Storage;
using FedOcr.Coordinator.Versions;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Jobs;

/// <summary>Deletes what a job no longer needs: spent updates, and the files of versions past their retention.</summary>
internal sealed class Sweeper(
    Durable<JobRecord> stored,
    JobSettings job,
    JobStanding standing,
    Shards shards,
    VersionStore versions
)
{
    private bool _hasSpentUpdates;

    private JobRecord Record => stored.Value!;

    public void NoteCommit() => _hasSpentUpdates = true;

    /// <summary>It can wait until the next round's devices have their work, but not until that round commits.</summary>
    public Task DeleteSpentUpdatesAsync() => _hasSpentUpdates ? SweepAsync() : Task.CompletedTask;

    public async Task SweepAsync()
    {
        await shards.DiscardAsync(Record.Closed);
        if (standing.IsOver && Record.Open is { } dropped)
        {
            await shards.DiscardAsync(dropped);
        }

        await DeleteExpiredFilesAsync();
        _hasSpentUpdates = false;
    }

    public async Task DeleteExpiredFilesAsync()
    {
        foreach (int version in Record.Registry.Expired)
        {
            await versions.DeleteFileAsync(version);
        }
    }

    /// <summary>Retires the versions that the job has kept, and that the changed settings do not keep.</summary>
    public Registry WithRetentionOf(JobSettings changed, Registry registry)
    {
        int retired = VersionsPastRetention(job);
        int toRetire = VersionsPastRetention(changed) - retired;
        return toRetire > 0 ? registry.Retiring(Enumerable.Range(retired, toRetire), Record.Latest.Version) : registry;
    }

    private int VersionsPastRetention(JobSettings settings) =>
        Math.Max(0, Record.Closed.Round - settings.KeepVersions + 1 ?? 0);
}
