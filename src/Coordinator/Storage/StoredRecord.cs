using MessagePack;

namespace FedOcr.Coordinator.Storage;

/// <summary>A record as a store holds it, for copying state from one store to another.</summary>
[MessagePackObject]
internal sealed record StoredRecord(
    [property: Key(0)] string Kind,
    [property: Key(1)] string Name,
    [property: Key(2)] byte[] Bytes
);
