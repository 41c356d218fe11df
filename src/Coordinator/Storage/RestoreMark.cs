using MessagePack;

namespace FedOcr.Coordinator.Storage;

/// <summary>
/// Says that the store was restored from a backup, so that it may have forgotten what happened after that. Each
/// restore leaves a new <paramref name="Id"/>.
/// </summary>
[MessagePackObject]
internal sealed record RestoreMark([property: Key(0)] string Id, [property: Key(1)] DateTimeOffset Time)
{
    private static readonly RecordKey<RestoreMark> Place = new("store", "restored");

    /// <summary>The latest restore, or null if there has been none.</summary>
    public static async Task<RestoreMark?> ReadAsync(RecordStore store) => (await store.ReadAsync(Place)).Value;

    public static Task LeaveAsync(RecordStore store, TimeProvider clock) =>
        store.ReplaceAsync(Place, new RestoreMark(Guid.NewGuid().ToString("N"), clock.GetUtcNow()));
}
