using Orleans.Concurrency;

namespace FedOcr.Coordinator.Monitoring;

/// <summary>Lets any front ask about the store. A silo's front gets its own silo's answer.</summary>
[Alias("store-probe")]
internal interface IStoreProbeGrain : IGrainWithIntegerKey
{
    /// <summary>Fails unless the store takes a write.</summary>
    Task ProbeAsync();
}

[GrainType("store-probe")]
[StatelessWorker(1)]
[Reentrant]
internal sealed class StoreProbeGrain(StoreWatch watch) : Grain, IStoreProbeGrain
{
    public Task ProbeAsync() => watch.ProbeAsync();
}
