using FedOcr.Coordinator.Storage;
using FedOcr.Inference;

namespace FedOcr.Coordinator.Hosting;

/// <summary>
/// Moves a lone coordinator's records to Redis. Wherever it is cut short, at most one of the two stores can be served,
/// and running it again finishes it.
/// </summary>
internal sealed class StateMove(StateFolder folder, RedisStore redis)
{
    private const int BatchRecords = 256;
    private const int BatchBytes = 4 << 20;

    private readonly RecordStore _target = new(redis);

    /// <summary>Returns how many records it copied, or null if an earlier run had copied them all.</summary>
    public async Task<int?> RunAsync(CancellationToken cancellation)
    {
        StoreNote? note = folder.ReadNote();
        if (note is { InRedis: true } && await HasArrivedAsync(note))
        {
            folder.RetireDatabase();
            return null;
        }

        if (!folder.HasDatabase)
        {
            throw new InputException(
                note is { InRedis: true }
                    ? $"{folder.Root}: its jobs are in a Redis already, and {redis.Name} is not that one."
                    : $"{folder.DatabasePath}: no such database. Give --state the folder of a lone coordinator."
            );
        }

        SqliteGrainStorage database = folder.OpenDatabase();
        StoreMark mark = await StoreMark.ReadOrCreateAsync(new RecordStore(database));
        await EnsureRoomAsync(mark);

        // While the mark says so, no silo starts on this Redis.
        await _target.ReplaceAsync(StoreMark.Place, mark with { IsArriving = true });
        await redis.DeleteRecordsAsync();
        int copied = await CopyAsync(database, cancellation);

        // From this write on, no lone coordinator starts on the folder.
        folder.WriteNote(StoreNote.Of(mark.Id, inRedis: true));
        await _target.ReplaceAsync(StoreMark.Place, mark);
        folder.RetireDatabase();
        return copied;
    }

    private async Task<bool> HasArrivedAsync(StoreNote note) =>
        await StoreMark.ReadAsync(_target) is { IsArriving: false } mark && mark.Id == note.Store;

    private async Task EnsureRoomAsync(StoreMark source)
    {
        StoreMark? found = await StoreMark.ReadAsync(_target);
        bool isOwnAttempt = found == source with { IsArriving = true };
        if (!isOwnAttempt && await StoreMark.HasHadJobsAsync(_target))
        {
            throw new InputException(
                $"{redis.Name} already holds a cluster's jobs, and nothing was changed. Give an empty Redis."
            );
        }
    }

    private async Task<int> CopyAsync(SqliteGrainStorage database, CancellationToken cancellation)
    {
        int copied = 0;
        await foreach (StoredRecord[] batch in database.ExportInBatchesAsync(BatchRecords, BatchBytes))
        {
            cancellation.ThrowIfCancellationRequested();
            StoredRecord[] records = [.. batch.Where(record => !IsMark(record))];
            await Task.WhenAll(records.Select(_target.AddAsync));
            copied += records.Length;
        }

        return copied;
    }

    private static bool IsMark(StoredRecord record) =>
        record.Kind == StoreMark.Place.Kind && record.Name == StoreMark.Place.Name;
}
