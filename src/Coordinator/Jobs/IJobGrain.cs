using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using Orleans.Concurrency;

namespace FedOcr.Coordinator.Jobs;

/// <summary>Schedules one job's rounds. Its key is the job's name. Updates never pass through it.</summary>
[Alias("job")]
internal interface IJobGrain : IGrainWithStringKey
{
    Task<JobStatus> CreateAsync(string settings, byte[] startingModel);

    /// <summary>Null if there is no such job.</summary>
    Task<JobStatus?> FindStatusAsync();

    Task<JobDescription> DescribeAsync();

    Task<int> GetShardAsync(string device);

    Task<JobStatus> ObeyAsync(JobOrder order);

    Task<JobStatus> SetTestAsync(Immutable<byte[]> message);

    Task<JobStatus> PromoteAsync(int? version, bool force);

    Task<JobStatus> RollBackAsync();

    Task ExpelAsync(string device);

    /// <summary>The production version if <paramref name="version"/> is null.</summary>
    Task<Immutable<byte[]>> GetModelAsync(int? version);

    Task<ModelVersion[]> ListVersionsAsync(int count, int? from);

    Task<ModelVersion[]> GetHistoryAsync();

    Task<Work> CheckInAsync(string device, int? newDataAfterRound);

    /// <summary>A long poll. It changes nothing, so it may run between the steps of other calls.</summary>
    [AlwaysInterleave]
    Task<Work> WaitForWorkAsync(string device, CancellationToken cancellation);

    /// <summary>The device's update is stored with its shard.</summary>
    Task ReportAsync(string device, int round, Stage stage);

    /// <summary>Tells the shards of the open round again, for one that has lost its memory.</summary>
    Task AnnounceRoundAsync();

    /// <summary>Acts on a deadline that has passed.</summary>
    Task TickAsync();
}
