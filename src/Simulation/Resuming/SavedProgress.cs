using FedOcr.Coordinator.Storage;
using MessagePack;

namespace FedOcr.Simulation.Resuming;

/// <summary>Pooled training between two steps.</summary>
[MessagePackObject]
internal sealed record SavedTraining(
    [property: Key(0)] int Steps,
    [property: Key(1)] float[] Weights,
    [property: Key(2)] float[] OptimizerMemory
);

/// <summary>A simulation as a round opens, before any device has begun it.</summary>
/// <param name="Rounds">How many rounds are over.</param>
/// <param name="Records">All that the coordinator has stored.</param>
/// <param name="Owed">For each device, what compression has dropped and the device has yet to send.</param>
/// <param name="BytesUp">What the devices have sent.</param>
/// <param name="BytesDown">What they have fetched.</param>
[MessagePackObject]
internal sealed record SavedFederation(
    [property: Key(0)] int Rounds,
    [property: Key(1)] StoredRecord[] Records,
    [property: Key(2)] Dictionary<string, float[]?> Owed,
    [property: Key(3)] long BytesUp,
    [property: Key(4)] long BytesDown
);
