using FedOcr.Coordinator.Devices;
using FedOcr.Coordinator.Jobs;
using FedOcr.Coordinator.Rounds;

namespace FedOcr.Coordinator;

/// <summary>Finds grains. Names hold no slash, so joining them with one is unambiguous.</summary>
internal static class GrainKeys
{
    public static IJobListGrain JobList(this IGrainFactory grains) => grains.GetGrain<IJobListGrain>("all");

    public static IJobGrain Job(this IGrainFactory grains, string job) => grains.GetGrain<IJobGrain>(job);

    public static IDeviceGrain Device(this IGrainFactory grains, string job, string device) => grains.GetGrain<IDeviceGrain>($"{job}/{device}");

    public static IAggregatorGrain Aggregator(this IGrainFactory grains, string job, int shard) => grains.GetGrain<IAggregatorGrain>(shard, job);
}
