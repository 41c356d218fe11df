using FedOcr.Coordinator.Storage;
using FedOcr.Inference;

namespace FedOcr.Coordinator.Hosting;

/// <summary>
/// Refuses an empty store where a full one is known to have been. Serving it would tell every device that it is a
/// stranger.
/// </summary>
internal static class StoreGuard
{
    public static async Task<IStore> OpenDatabaseAsync(StateFolder folder)
    {
        folder.Lock();
        StoreNote? note = folder.ReadNote();
        if (note is { InRedis: true })
        {
            throw new InputException($"{folder.Root}: its jobs are in Redis. Add --redis HOST:PORT. {Afresh(folder)}");
        }

        if (note is not null && !folder.HasDatabase)
        {
            throw DatabaseLost(folder);
        }

        SqliteGrainStorage database = folder.OpenDatabase();
        var records = new RecordStore(database);
        if (note is not null && await IsEmptyStandInAsync(records, note))
        {
            throw DatabaseLost(folder);
        }

        StoreMark mark = await StoreMark.ReadOrCreateAsync(records);
        folder.WriteNote(StoreNote.Of(mark.Id, inRedis: false));
        return database;
    }

    public static async Task<IStore> CheckRedisAsync(StateFolder folder, RedisStore redis, Action<string> warn)
    {
        // The note comes first: another silo on this folder writes it after the mark.
        StoreNote? note = folder.ReadNote();
        var records = new RecordStore(redis);
        if (await StoreMark.ReadAsync(records) is { IsArriving: true })
        {
            throw new InputException($"a move to {redis.Name} has not finished. Run `fedocr state move` again.");
        }

        bool folderHasJobs = folder.HasDatabase && SqliteBackup.HasHadJobs(folder.DatabasePath);
        if (folderHasJobs && !await StoreMark.HasHadJobsAsync(records))
        {
            throw new InputException(
                $"{folder.DatabasePath} holds this coordinator's jobs, and {redis.Name} has none. "
                    + $"Move them with `fedocr state move --state {folder.Root} --redis HOST:PORT`, "
                    + "or leave out --redis. To start afresh, give another --state."
            );
        }

        if (note is { InRedis: true } && await IsEmptyStandInAsync(records, note))
        {
            throw new InputException(
                $"{redis.Name} is empty, but {folder.Root} has served jobs from a Redis. "
                    + "Check --redis, start Redis with the `dir` that holds its files, or restore its snapshot. "
                    + Afresh(folder)
            );
        }

        StoreMark mark = await StoreMark.ReadOrCreateAsync(records);
        if (folderHasJobs)
        {
            warn($"The jobs in {folder.DatabasePath} are not served, only those in {redis.Name}.");
        }
        else if (note is not { InRedis: true, Store: null })
        {
            TryWriteNote(folder, StoreNote.Of(mark.Id, inRedis: true), warn);
        }

        return new MarkedStore(redis, mark);
    }

    private static async Task<bool> IsEmptyStandInAsync(RecordStore records, StoreNote note)
    {
        StoreMark? mark = await StoreMark.ReadAsync(records);
        bool isTheNotedOne = mark is not null && mark.Id == (note.Store ?? mark.Id);
        return !isTheNotedOne && !await StoreMark.HasHadJobsAsync(records);
    }

    // A silo's folder may be read-only, as a Kubernetes secret is.
    private static void TryWriteNote(StateFolder folder, StoreNote note, Action<string> warn)
    {
        try
        {
            folder.WriteNote(note);
        }
        catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
        {
            warn(
                $"{folder.NotePath} cannot be written, so this silo would start on a Redis that has lost its data. "
                    + """Put this in that file: {"formatVersion": 1, "inRedis": true}"""
            );
        }
    }

    private static InputException DatabaseLost(StateFolder folder) =>
        new(
            $"{folder.DatabasePath} is gone or empty, but this folder has served jobs from it. "
                + $"Put it back, or use `fedocr state restore`. {Afresh(folder)}"
        );

    private static string Afresh(StateFolder folder) =>
        $"To start with no jobs on purpose, run `fedocr state forget --state {folder.Root}`.";
}
