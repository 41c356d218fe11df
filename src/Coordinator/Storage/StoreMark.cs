using MessagePack;
using Orleans.Storage;

namespace FedOcr.Coordinator.Storage;

/// <summary>Tells one store from another, and from an empty one.</summary>
/// <param name="Id">It stays the same through backups and moves.</param>
/// <param name="IsArriving">A move has begun to fill this store, and has not finished.</param>
[MessagePackObject]
internal sealed record StoreMark([property: Key(0)] string Id, [property: Key(1)] bool IsArriving = false)
{
    public static readonly RecordKey<StoreMark> Place = new("store", "mark");

    /// <summary>Written with the first job, and never deleted.</summary>
    public static readonly RecordKey<string[]> JobList = new("name-list", "jobs");

    public static async Task<StoreMark?> ReadAsync(RecordStore store) => (await store.ReadAsync(Place)).Value;

    public static async Task<StoreMark> ReadOrCreateAsync(RecordStore store)
    {
        if (await ReadAsync(store) is { } known)
        {
            return known;
        }

        try
        {
            var mark = new StoreMark(Guid.NewGuid().ToString("N"));
            await store.WriteAsync(Place, mark, tag: null);
            return mark;
        }
        catch (InconsistentStateException)
        {
            // Another silo was first.
            return await ReadOrCreateAsync(store);
        }
    }

    public static async Task<bool> HasHadJobsAsync(RecordStore store) =>
        (await store.ReadAsync(JobList)).Value is not null;
}
