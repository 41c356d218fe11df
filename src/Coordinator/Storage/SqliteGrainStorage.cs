using System.Globalization;
using FedOcr.Inference;
using Microsoft.Data.Sqlite;
using Orleans.Storage;

namespace FedOcr.Coordinator.Storage;

/// <summary>Orleans storage in one SQLite file, for the byte arrays of <see cref="RecordStore"/>. A write returns once it is on disk.</summary>
internal sealed class SqliteGrainStorage : IGrainStorage, IDisposable
{
    public const string InMemory = ":memory:";

    private const long SchemaVersion = 1;

    private readonly SqliteConnection _connection;
    private readonly SemaphoreSlim _turn = new(1);

    public SqliteGrainStorage(string path)
    {
        _connection = new SqliteConnection(new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString());
        try
        {
            _connection.Open();
            if (Query("PRAGMA user_version") is [long found and > SchemaVersion])
            {
                throw new InputException($"{path}: the state has format version {found}, and this FedOcr reads up to version {SchemaVersion}. Upgrade FedOcr.");
            }

            Query("PRAGMA journal_mode = WAL");
            Query($"""
                PRAGMA synchronous = FULL;
                CREATE TABLE IF NOT EXISTS records (kind TEXT NOT NULL, name TEXT NOT NULL, tag INTEGER NOT NULL, value BLOB NOT NULL, PRIMARY KEY (kind, name));
                PRAGMA user_version = {SchemaVersion};
                """);
        }
        catch (Exception e) when (e is SqliteException or InputException)
        {
            Dispose();
            throw e as InputException ?? new InputException($"{path}: the state cannot be opened ({e.Message}) Restore it from a backup, or use another folder.", e);
        }
    }

    public async Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        object[]? row = await QueryAsync("SELECT tag, value FROM records WHERE kind = ?1 AND name = ?2", stateName, grainId.Key.ToString());
        Remember(grainState, row);
        if (row is not null)
        {
            grainState.State = (T)row[1];
        }
    }

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        object[] values = [stateName, grainId.Key.ToString(), grainState.State!];
        Remember(grainState, await (grainState.ETag is null
            ? QueryAsync("INSERT INTO records VALUES (?1, ?2, 1, ?3) ON CONFLICT DO NOTHING RETURNING tag", values)
            : QueryAsync("UPDATE records SET tag = tag + 1, value = ?3 WHERE kind = ?1 AND name = ?2 AND tag = ?4 RETURNING tag", [.. values, grainState.ETag]))
            ?? throw new InconsistentStateException($"{grainId} was changed by someone else."));
    }

    public async Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        await QueryAsync("DELETE FROM records WHERE kind = ?1 AND name = ?2 AND tag = ?3", stateName, grainId.Key.ToString(), grainState.ETag ?? "");
        Remember(grainState, null);
    }

    public void Dispose()
    {
        _connection.Dispose();
        _turn.Dispose();
    }

    private static void Remember<T>(IGrainState<T> state, object[]? row) =>
        (state.RecordExists, state.ETag) = (row is not null, row is null ? null : Convert.ToString(row[0], CultureInfo.InvariantCulture));

    // SQLite blocks, so it runs off the grain's scheduler.
    private async Task<object[]?> QueryAsync(string sql, params object[] values)
    {
        await _turn.WaitAsync().ConfigureAwait(false);
        try
        {
            return await Task.Run(() => Query(sql, values)).ConfigureAwait(false);
        }
        finally
        {
            _turn.Release();
        }
    }

    private object[]? Query(string sql, params object[] values)
    {
        using SqliteCommand command = _connection.CreateCommand();
        command.CommandText = sql;
        command.Parameters.AddRange(values.Select((value, index) => new SqliteParameter($"?{index + 1}", value)));
        using SqliteDataReader reader = command.ExecuteReader();
        object[]? row = null;

        // A write commits only when its statement has run to the end, and that is where a full disk shows.
        while (reader.Read())
        {
            reader.GetValues(row = new object[reader.FieldCount]);
        }

        return row;
    }
}
