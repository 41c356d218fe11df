using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using Orleans.Concurrency;

namespace FedOcr.Coordinator.Jobs;

/// <summary>A model's file. If the job's sample is a secret, no metric may show that it was fetched.</summary>
[GenerateSerializer, Immutable, Alias("served-model")]
internal sealed record ServedModel(byte[] File, bool IsSampleSecret);

/// <summary>Schedules one job's rounds. Its key is the job's name. Updates never pass through it.</summary>
[Alias("job")]
internal interface IJobGrain : IGrainWithStringKey
{
    Task<JobStatus> CreateAsync(string settings, byte[] startingModel, Ancestry? ancestry);

    Task<Ancestry> GetSuccessorsAncestryAsync();

    /// <summary>
    /// Ends the job for a successor in that fleet, and returns what is final by then. Null if it is gone.
    /// </summary>
    Task<Ancestry?> HandOverAsync(string fleet);

    /// <summary>
    /// The job is gone with the first call. Each erases some of its records, and the last returns true. Left alone, the
    /// job does the rest itself.
    /// </summary>
    Task<bool> DeleteAsync(bool mustExist);

    Task<string> GetSettingsAsync();

    Task<JobStatus> ChangeSettingsAsync(Dictionary<string, string> changes);

    Task<string> GetFleetAsync();

    /// <summary>Null if there is no such job.</summary>
    Task<JobStatus?> FindStatusAsync();

    Task<JobDescription> DescribeAsync();

    /// <summary>To a device of another fleet, the job does not exist.</summary>
    Task<int> GetShardAsync(string fleet, string device);

    /// <summary>What a device is told that must join the job before it can work.</summary>
    Task<Work> GetWorkOfNewcomerAsync();

    Task<JobStatus> ObeyAsync(JobOrder order);

    Task<JobStatus> SetTestAsync(Immutable<byte[]> message);

    Task<JobStatus> PromoteAsync(int? version, bool force);

    Task<JobStatus> RollBackAsync();

    Task ExpelAsync(string device);

    /// <summary>The production version if <paramref name="version"/> is null.</summary>
    Task<ServedModel> GetModelAsync(int? version);

    Task<ModelVersion[]> ListVersionsAsync(int count, int? from);

    Task<ModelVersion[]> GetHistoryAsync();

    Task<Work> CheckInAsync(string device, int? newDataAfterRound, int? privateRoundsSeen = null);

    /// <summary>A long poll. It changes nothing, so it may run between the steps of other calls.</summary>
    [AlwaysInterleave]
    Task<Work> WaitForWorkAsync(string device, CancellationToken cancellation);

    /// <summary>The device's update is stored with its shard. Returns whether the job's sample is a secret.</summary>
    Task<bool> ReportAsync(string device, int round, Stage stage);

    /// <summary>Tells the shards of the open round again, for one that has lost its memory.</summary>
    Task AnnounceRoundAsync();

    /// <summary>Acts on a deadline that has passed.</summary>
    Task TickAsync();
}
