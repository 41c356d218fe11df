using System.Collections.Concurrent;
using System.Globalization;
using FedOcr.Inference;
using Microsoft.Data.Sqlite;
using Orleans.Storage;

namespace FedOcr.Coordinator.Storage;

/// <summary>
/// Orleans storage in one SQLite file, for <see cref="StoredBytes"/>. A write returns once it is on disk.
/// </summary>
internal sealed class SqliteGrainStorage : IGrainStorage, IDisposable
{
    public const string InMemory = ":memory:";

    private const long SchemaVersion = 1;
    private const int LargestBatch = 32;

    private const string Insert = "INSERT INTO records VALUES (?1, ?2, 1, ?3)";
    private const string InsertIfNew = $"{Insert} ON CONFLICT DO NOTHING RETURNING tag";
    private const string UpdateIfUnchanged =
        "UPDATE records SET tag = tag + 1, value = ?3 WHERE kind = ?1 AND name = ?2 AND tag = ?4 RETURNING tag";

    private readonly SqliteConnection _connection;
    private readonly BlockingCollection<Statement> _queue = [];
    private readonly Thread _worker;

    public SqliteGrainStorage(string path)
    {
        var settings = new SqliteConnectionStringBuilder { DataSource = path, Pooling = false };
        _connection = new SqliteConnection(settings.ToString());
        try
        {
            Open(path);
        }
        catch (InputException)
        {
            _connection.Dispose();
            throw;
        }
        catch (SqliteException e)
        {
            _connection.Dispose();
            throw new InputException(
                $"{path}: the state cannot be opened ({e.Message}) Restore it from a backup, or use another folder.",
                e
            );
        }

        _worker = new Thread(Serve) { IsBackground = true, Name = "sqlite" };
        _worker.Start();
    }

    public async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        object[]? row = await QueryAsync(
            "SELECT tag, value FROM records WHERE kind = ?1 AND name = ?2",
            stateName,
            grainId.Key.ToString()
        );
        Remember(grainState, row);
        if (row is not null)
        {
            grainState.State = (T)(object)new StoredBytes { Bytes = (byte[])row[1] };
        }
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        var stored = (StoredBytes)(object)grainState.State!;
        object[] values = [stateName, grainId.Key.ToString(), stored.Bytes];
        object[]? row = grainState.ETag is null
            ? await QueryAsync(InsertIfNew, values)
            : await QueryAsync(UpdateIfUnchanged, [.. values, grainState.ETag]);
        if (row is null)
        {
            throw new InconsistentStateException($"{grainId} was changed by someone else.");
        }

        Remember(grainState, row);
    }

    public async Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await QueryAsync(
            "DELETE FROM records WHERE kind = ?1 AND name = ?2 AND tag = ?3",
            stateName,
            grainId.Key.ToString(),
            grainState.ETag ?? ""
        );
        Remember(grainState, null);
    }

    /// <summary>Every record, as of one moment.</summary>
    public async Task<StoredRecord[]> ExportAsync()
    {
        List<object[]> rows = await QueryAllAsync("SELECT kind, name, value FROM records");
        return [.. rows.Select(row => new StoredRecord((string)row[0], (string)row[1], (byte[])row[2]))];
    }

    /// <summary>Fills a store that is still empty.</summary>
    public Task ImportAsync(IEnumerable<StoredRecord> records) =>
        Task.WhenAll(records.Select(record => QueryAsync(Insert, record.Kind, record.Name, record.Bytes)));

    public void Dispose()
    {
        _queue.CompleteAdding();
        _worker.Join();
        _connection.Dispose();
    }

    private static void Remember<T>(IGrainState<T> state, object[]? row)
    {
        state.RecordExists = row is not null;
        state.ETag = row is null ? null : Convert.ToString(row[0], CultureInfo.InvariantCulture);
    }

    private void Open(string path)
    {
        _connection.Open();
        if (Query("PRAGMA user_version") is [[long found and > SchemaVersion]])
        {
            throw new InputException(
                $"{path}: the state has format version {found}, and this FedOcr reads up to version {SchemaVersion}. "
                    + "Upgrade FedOcr."
            );
        }

        Query("PRAGMA journal_mode = WAL");
        Query(
            $"""
            PRAGMA synchronous = FULL;
            CREATE TABLE IF NOT EXISTS records (
                kind TEXT NOT NULL, name TEXT NOT NULL, tag INTEGER NOT NULL, value BLOB NOT NULL,
                PRIMARY KEY (kind, name));
            PRAGMA user_version = {SchemaVersion};
            """
        );
    }

    private async Task<object[]?> QueryAsync(string sql, params object[] values) =>
        (await QueryAllAsync(sql, values)).LastOrDefault();

    private Task<List<object[]>> QueryAllAsync(string sql, params object[] values)
    {
        var statement = new Statement(sql, values, new(TaskCreationOptions.RunContinuationsAsynchronously));
        _queue.Add(statement);
        return statement.Result.Task;
    }

    // Statements that are waiting together share one transaction, and so one flush of the disk.
    private void Serve()
    {
        foreach (Statement first in _queue.GetConsumingEnumerable())
        {
            List<Statement> batch = [first];
            while (batch.Count < LargestBatch && _queue.TryTake(out Statement? next))
            {
                batch.Add(next);
            }

            RunTogether(batch);
        }
    }

    private void RunTogether(List<Statement> batch)
    {
        try
        {
            using SqliteTransaction transaction = _connection.BeginTransaction(deferred: true);
            var results = batch.ConvertAll(statement => Query(statement.Sql, statement.Values));
            transaction.Commit();
            foreach (var (statement, rows) in batch.Zip(results))
            {
                statement.Result.SetResult(rows);
            }
        }
        catch (Exception e) when (e is SqliteException or InvalidOperationException)
        {
            foreach (Statement statement in batch)
            {
                statement.Result.SetException(new IOException($"The state cannot be stored: {e.Message}"));
            }
        }
    }

    private List<object[]> Query(string sql, params object[] values)
    {
        using SqliteCommand command = _connection.CreateCommand();
        command.CommandText = sql;
        command.Parameters.AddRange(values.Select((value, index) => new SqliteParameter($"?{index + 1}", value)));
        using SqliteDataReader reader = command.ExecuteReader();
        List<object[]> rows = [];
        while (reader.Read())
        {
            rows.Add(new object[reader.FieldCount]);
            reader.GetValues(rows[^1]);
        }

        return rows;
    }

    private sealed record Statement(string Sql, object[] Values, TaskCompletionSource<List<object[]>> Result);
}
