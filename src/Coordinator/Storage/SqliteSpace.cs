using Microsoft.Data.Sqlite;

namespace FedOcr.Coordinator.Storage;

/// <summary>Gives the pages of deleted records back to the disk.</summary>
internal static class SqliteSpace
{
    private const long Incremental = 2;
    private const int DiskFull = 13;
    private const int LargestIdleLogBytes = 8 << 20;

    // A page is 4 kB. Some free ones stay, since the next round's updates will fill them.
    private const int PagesKept = 256;
    private const int PagesAtOnce = 4096;

    /// <summary>A database that was made without this is rewritten once. Older releases can still open it.</summary>
    public static void AllowShrinking(SqliteConnection connection)
    {
        Run(connection, $"PRAGMA journal_size_limit = {LargestIdleLogBytes}");
        if (Run(connection, "PRAGMA auto_vacuum") is Incremental)
        {
            return;
        }

        try
        {
            Run(connection, "PRAGMA auto_vacuum = INCREMENTAL; VACUUM; PRAGMA wal_checkpoint(TRUNCATE)");
        }
        catch (SqliteException e) when (e.SqliteErrorCode == DiskFull)
        {
            // There is no room for the copy. The database is whole, and the next start tries again.
        }
    }

    /// <summary>One short step, so that no write waits long for it.</summary>
    public static void ShrinkSome(SqliteConnection connection)
    {
        try
        {
            long free = (long)Run(connection, "PRAGMA freelist_count")!;
            long all = (long)Run(connection, "PRAGMA page_count")!;
            if (free > Math.Max(PagesKept, all / 4))
            {
                Run(connection, $"PRAGMA incremental_vacuum({PagesAtOnce})");
                Run(connection, "PRAGMA wal_checkpoint(TRUNCATE)");
            }
        }
        catch (SqliteException)
        {
            // Whatever is wrong also fails the next write, which reports it.
        }
    }

    private static object? Run(SqliteConnection connection, string sql)
    {
        using SqliteCommand command = connection.CreateCommand();
        command.CommandText = sql;
        return command.ExecuteScalar();
    }
}
