using FedOcr.Coordinator.Devices;
using FedOcr.Coordinator.Jobs;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Admin;

/// <summary>What an operator can do, once authenticated. It holds no state.</summary>
internal sealed class AdminFront(IGrainFactory grains)
{
    private const int DevicesAtOnce = 256;

    public Task<JobStatus> CreateJobAsync(JobSettings job) => CreateJobAsync(new NewJob(job));

    public Task<JobStatus> CreateJobAsync(NewJob job) => new JobCreation(grains, job).RunAsync();

    public async Task<DeletedJob> DeleteJobAsync(string job)
    {
        // Many short calls, since one long one would time out.
        bool isErased = await Job(job).DeleteAsync(mustExist: true);
        while (!isErased)
        {
            isErased = await Job(job).DeleteAsync(mustExist: false);
        }

        return new DeletedJob(job);
    }

    public async Task<JobSettings> GetSettingsAsync(string job) => JobFile.Parse(await Job(job).GetSettingsAsync());

    public Task<JobStatus> ChangeAsync(string job, Dictionary<string, string> changes) =>
        Job(job).ChangeSettingsAsync(changes);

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
        string fleet = await Job(job).GetFleetAsync();
        int shard = await Job(job).GetShardAsync(fleet, Names.Check(device, "device"));
        await new DeviceNames(grains, fleet).AddAsync(device);
        return await grains.Device(fleet, device).InviteAsync(new Seat(job, shard));
    }

    public async Task<DeviceStatus> RevokeAsync(string job, string device)
    {
        string fleet = await Job(job).GetFleetAsync();
        DeviceStatus? status = await grains.Device(fleet, Names.Check(device, "device")).RevokeAsync();
        if (status is null)
        {
            throw new RefusalException(
                Refusal.NotFound,
                $"job '{job}' has no device called '{device}'. `fedocr device list` shows its devices."
            );
        }

        string current = await grains.Fleet(fleet).FindCurrentJobAsync() ?? job;
        await Job(current).ExpelAsync(device);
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
        string fleet = await Job(job).GetFleetAsync();
        string[] listed = await DeviceNamesAsync(fleet, remarked);
        string[] names = [.. listed.Where(name => name.Contains(search.Trim(), StringComparison.OrdinalIgnoreCase))];
        IEnumerable<string> page = names.Order(StringComparer.Ordinal).Skip(skip).Take(take);

        List<DeviceStatus?> devices = [];
        foreach (string[] some in page.Chunk(DevicesAtOnce))
        {
            devices.AddRange(await Task.WhenAll(some.Select(device => grains.Device(fleet, device).FindStatusAsync())));
        }

        return new DevicePage(names.Length, [.. devices.OfType<DeviceStatus>()]);
    }

    public Task<JobStatus> PromoteAsync(string job, int? version, bool force) => Job(job).PromoteAsync(version, force);

    public Task<JobStatus> RollBackAsync(string job) => Job(job).RollBackAsync();

    public Task<ModelVersion[]> ListVersionsAsync(string job, int count, int? from = null) =>
        Job(job).ListVersionsAsync(count, from);

    public Task<ModelVersion[]> GetHistoryAsync(string job) => Job(job).GetHistoryAsync();

    /// <summary>The production version if <paramref name="version"/> is null.</summary>
    public async Task<byte[]> PullAsync(string job, int? version) => (await Job(job).GetModelAsync(version)).File;

    private Task<string[]> DeviceNamesAsync(string fleet, bool remarked) =>
        remarked ? grains.RemarkedDevices(fleet).ListAsync() : new DeviceNames(grains, fleet).ListAsync();

    private IJobGrain Job(string name) => grains.Job(Names.Check(name, "job"));
}
