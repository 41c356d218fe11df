using FedOcr.Common;
using FedOcr.Coordinator.Jobs;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Admin;

/// <summary>What an operator can do, once authenticated. It holds no state.</summary>
internal sealed class AdminFront(IGrainFactory grains)
{
    private const int DevicesAtOnce = 256;

    public async Task<JobStatus> CreateJobAsync(JobSettings job)
    {
        string name = job.Name
            ?? throw new RefusalException(
                Refusal.Invalid,
                "'name' is missing. Give the job one, as in \"name\": \"meters\"."
            );
        job = job.WithVisibleAlphabet().WithDefaults().Validated();
        byte[] model = ModelFile.ToBytes(job.StartingModel());

        // Listed first: a name with no job is skipped, but a job with no name would be lost.
        await grains.JobList().AddAsync(name);
        return await Job(name).CreateAsync(JobFile.Write(job), model);
    }

    public async Task<JobStatus[]> ListJobsAsync()
    {
        string[] names = await grains.JobList().ListAsync();
        JobStatus?[] jobs = await Task.WhenAll(names.Select(name => Job(name).FindStatusAsync()));
        return [.. jobs.OfType<JobStatus>()];
    }

    public async Task<JobStatus> GetStatusAsync(string job) =>
        await Job(job).FindStatusAsync() ?? throw JobGrain.Missing(job);

    public Task<JobStatus> OrderAsync(string job, JobOrder order) => Job(job).ObeyAsync(order);

    public Task<JobStatus> SetTestAsync(string job, byte[] message) => Job(job).SetTestAsync(new(message));

    public async Task<Invite> InviteAsync(string job, string device)
    {
        int shard = await Job(job).GetShardAsync(Names.Check(device, "device"));
        int list = SeededRandom.For(0, device).Below(GrainKeys.DeviceLists);
        await grains.DeviceList(job, list).AddAsync(device);
        return await grains.Device(job, device).InviteAsync(shard);
    }

    public async Task<DeviceStatus> RevokeAsync(string job, string device)
    {
        await GetStatusAsync(job);
        DeviceStatus status = await grains.Device(job, Names.Check(device, "device")).RevokeAsync();
        await Job(job).ExpelAsync(device);
        return status;
    }

    public async Task<DeviceStatus[]> ListDevicesAsync(string job)
    {
        DevicePage all = await FindDevicesAsync(job, search: "", remarked: false, skip: 0, take: int.MaxValue);
        return all.Devices;
    }

    /// <summary>Searches the lists of names, so that only the devices on the page are loaded.</summary>
    public async Task<DevicePage> FindDevicesAsync(string job, string search, bool remarked, int skip, int take)
    {
        await GetStatusAsync(job);
        IEnumerable<string> listed = await DeviceNamesAsync(job, remarked);
        string[] names = [.. listed.Where(name => name.Contains(search.Trim(), StringComparison.OrdinalIgnoreCase))];
        IEnumerable<string> page = names.Order(StringComparer.Ordinal).Skip(skip).Take(take);

        List<DeviceStatus?> devices = [];
        foreach (string[] some in page.Chunk(DevicesAtOnce))
        {
            devices.AddRange(await Task.WhenAll(some.Select(device => grains.Device(job, device).FindStatusAsync())));
        }

        return new DevicePage(names.Length, [.. devices.OfType<DeviceStatus>()]);
    }

    public Task<JobStatus> PromoteAsync(string job, int? version, bool force) => Job(job).PromoteAsync(version, force);

    public Task<JobStatus> RollBackAsync(string job) => Job(job).RollBackAsync();

    public Task<ModelVersion[]> ListVersionsAsync(string job, int count, int? from = null) =>
        Job(job).ListVersionsAsync(count, from);

    public Task<ModelVersion[]> GetHistoryAsync(string job) => Job(job).GetHistoryAsync();

    /// <summary>The production version if <paramref name="version"/> is null.</summary>
    public async Task<byte[]> PullAsync(string job, int? version) => (await Job(job).GetModelAsync(version)).Value;

    private async Task<IEnumerable<string>> DeviceNamesAsync(string job, bool remarked)
    {
        if (remarked)
        {
            return await grains.RemarkedDevices(job).ListAsync();
        }

        var lists = Enumerable.Range(0, GrainKeys.DeviceLists).Select(list => grains.DeviceList(job, list));
        string[][] listed = await Task.WhenAll(lists.Select(list => list.ListAsync()));
        return listed.SelectMany(names => names);
    }

    private IJobGrain Job(string name) => grains.Job(Names.Check(name, "job"));
}
