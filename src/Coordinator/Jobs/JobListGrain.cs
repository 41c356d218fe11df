using FedOcr.Coordinator.Storage;

namespace FedOcr.Coordinator.Jobs;

/// <summary>The names of all jobs, since grains cannot be enumerated.</summary>
[Alias("job-list")]
internal interface IJobListGrain : IGrainWithStringKey
{
    Task AddAsync(string job);

    Task<string[]> ListAsync();
}

[GrainType("job-list")]
internal sealed class JobListGrain : Grain, IJobListGrain
{
    private readonly Durable<string[]> _names;

    public JobListGrain(RecordStore store) => _names = new(store, new("job-list", "all"), this);

    public override Task OnActivateAsync(CancellationToken cancellationToken) => _names.LoadAsync();

    public Task AddAsync(string job) => _names.SaveAsync([.. (_names.Value ?? []).Union([job])]);

    public Task<string[]> ListAsync() => Task.FromResult(_names.Value ?? []);
}
