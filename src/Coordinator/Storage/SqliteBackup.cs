using FedOcr.Common.Files;
using FedOcr.Inference;
using Microsoft.Data.Sqlite;

namespace FedOcr.Coordinator.Storage;

internal static class SqliteBackup
{
    /// <summary>
    /// Copies a coordinator's database as of one moment, also while it is in use. The copy appears whole or not at all.
    /// </summary>
    public static void Copy(string source, string target)
    {
        if (!File.Exists(source))
        {
            throw new InputException($"{source}: no such database. Check the path.");
        }

        UserFile.EnsureWritable(target);
        string draft = $"{target}.{Guid.NewGuid():N}.tmp";
        try
        {
            VacuumInto(source, draft);
            File.Move(draft, target, overwrite: true);
        }
        catch (SqliteException e)
        {
            throw new InputException($"{source}: it cannot be copied as a coordinator's database. {e.Message}", e);
        }
        finally
        {
            File.Delete(draft);
        }
    }

    private static void VacuumInto(string source, string draft)
    {
        var settings = new SqliteConnectionStringBuilder
        {
            DataSource = source,
            Mode = SqliteOpenMode.ReadWrite,
            Pooling = false,
        };
        using var connection = new SqliteConnection(settings.ToString());
        connection.Open();

        // The count fails on a database that is not a coordinator's.
        using var copy = new SqliteCommand("SELECT count(*) FROM records; VACUUM INTO $draft", connection);
        copy.Parameters.Add(new SqliteParameter("$draft", draft));
        copy.ExecuteNonQuery();
    }
}
