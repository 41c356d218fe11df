using FedOcr.Coordinator.Admin;
using FedOcr.Coordinator.Devices;
using FedOcr.Coordinator.Jobs;
using FedOcr.Coordinator.Rounds;
using FedOcr.Coordinator.Storage;

namespace FedOcr.Coordinator;

/// <summary>Finds grains. Names hold no slash, so joining them with one is unambiguous.</summary>
internal static class GrainKeys
{
    /// <summary>
    /// A fleet's device names are spread over this many lists, so that an invite rewrites few of them.
    /// </summary>
    public const int DeviceLists = 64;

    public static INameListGrain JobList(this IGrainFactory grains) => grains.GetGrain<INameListGrain>("jobs");

    public static INameListGrain AdminTokenHashes(this IGrainFactory grains) =>
        grains.GetGrain<INameListGrain>("admin-tokens");

    public static INameListGrain DeviceList(this IGrainFactory grains, string fleet, int list) =>
        grains.GetGrain<INameListGrain>($"devices/{fleet}/{list}");

    public static INameListGrain RemarkedDevices(this IGrainFactory grains, string fleet) =>
        grains.GetGrain<INameListGrain>($"remarked/{fleet}");

    public static IAuditGrain Audit(this IGrainFactory grains) => grains.GetGrain<IAuditGrain>("all");

    public static IJobGrain Job(this IGrainFactory grains, string job) => grains.GetGrain<IJobGrain>(job);

    public static IFleetGrain Fleet(this IGrainFactory grains, string fleet) => grains.GetGrain<IFleetGrain>(fleet);

    public static IDeviceGrain Device(this IGrainFactory grains, string fleet, string device) =>
        grains.GetGrain<IDeviceGrain>($"{fleet}/{device}");

    public static IAggregatorGrain Aggregator(this IGrainFactory grains, string job, int shard) =>
        grains.GetGrain<IAggregatorGrain>(shard, job);
}
