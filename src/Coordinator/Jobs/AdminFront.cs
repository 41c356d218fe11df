using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Jobs;

/// <summary>What an operator can do, once authenticated. It holds no state.</summary>
internal sealed class AdminFront(IGrainFactory grains)
{
    public async Task<JobStatus> CreateJobAsync(JobSettings job)
    {
        string name = job.Name ?? throw new RefusalException(Refusal.Invalid, "'name' is missing. Give the job one, as in \"name\": \"meters\".");
        job = job.WithDefaults().Validated();
        byte[] model = ModelFile.ToBytes(job.StartingModel());

        // Listed first: a name with no job is skipped, but a job with no name would be lost.
        await grains.JobList().AddAsync(name);
        return await Job(name).CreateAsync(JobFile.Write(job), model);
    }

    public async Task<JobStatus[]> ListJobsAsync() =>
        [.. (await Task.WhenAll((await grains.JobList().ListAsync()).Select(name => Job(name).FindStatusAsync()))).OfType<JobStatus>()];

    public async Task<JobStatus> GetStatusAsync(string job) => await Job(job).FindStatusAsync() ?? throw JobGrain.Missing(job);

    public async Task<Invite> InviteAsync(string job, string device) =>
        await grains.Device(job, Names.Check(device, "device")).InviteAsync(await Job(job).GetShardAsync(device));

    public Task<ModelVersion[]> ListVersionsAsync(string job, int count) => Job(job).ListVersionsAsync(count);

    public async Task<byte[]> PullAsync(string job, int? version = null) => (await Job(job).GetModelAsync(version)).Value;

    private IJobGrain Job(string name) => grains.Job(Names.Check(name, "job"));
}
