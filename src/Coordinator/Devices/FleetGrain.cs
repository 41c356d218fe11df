using FedOcr.Coordinator.Storage;

namespace FedOcr.Coordinator.Devices;

/// <summary>
/// The devices that a job and its successors share. Credentials name the fleet, so handing every device on is one
/// write here. A fleet is named after its first job, and has no record for as long as that is its only one.
/// </summary>
/// <remarks>It calls no other grain, so any may call it.</remarks>
[Alias("fleet")]
internal interface IFleetGrain : IGrainWithStringKey
{
    /// <summary>The job that the devices work for. Null once all of the fleet's jobs are deleted.</summary>
    Task<string?> FindCurrentJobAsync();

    /// <summary>Whether devices go by this name even if no job does.</summary>
    Task<bool> IsRecordedAsync();

    Task AddAsync(string job, string? predecessor);

    /// <summary>Devices that worked for the job go back to the one before it.</summary>
    Task RemoveAsync(string job);

    Task EraseAsync();
}

[GrainType("fleet")]
internal sealed class FleetGrain : Grain, IFleetGrain
{
    private readonly Durable<string[]> _jobs;

    public FleetGrain(RecordStore store) => _jobs = new(store, new("fleet", this.GetPrimaryKeyString()), this);

    /// <summary>Oldest first.</summary>
    private string[] Jobs => _jobs.Value ?? [this.GetPrimaryKeyString()];

    public override Task OnActivateAsync(CancellationToken cancellationToken) => _jobs.LoadAsync();

    public Task<string?> FindCurrentJobAsync() => Task.FromResult(Jobs.LastOrDefault());

    public Task<bool> IsRecordedAsync() => Task.FromResult(_jobs.Value is not null);

    public Task AddAsync(string job, string? predecessor)
    {
        string[] earlier = predecessor is null ? [] : Jobs;
        return earlier.Contains(job) ? Task.CompletedTask : _jobs.SaveAsync([.. earlier, job]);
    }

    public Task RemoveAsync(string job) =>
        Jobs.Contains(job) ? _jobs.SaveAsync([.. Jobs.Except([job])]) : Task.CompletedTask;

    public Task EraseAsync() => _jobs.DeleteAsync();
}
