using FedOcr.Common.Files;
using FedOcr.Inference;
using Microsoft.Data.Sqlite;

namespace FedOcr.Coordinator.Storage;

internal static class SqliteBackup
{
    /// <summary>Copies a coordinator's database as of one moment, also while it is in use. The copy appears whole or not at all.</summary>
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
            using (
                var connection = new SqliteConnection(
                    new SqliteConnectionStringBuilder
                    {
                        DataSource = source,
                        Mode = SqliteOpenMode.ReadWrite,
                        Pooling = false,
                    }.ToString()
                )
            )
            {
                connection.Open();
                using var copy = new SqliteCommand("SELECT count(*) FROM records; VACUUM INTO $draft", connection)
                {
                    Parameters = { new SqliteParameter("$draft", draft) },
                };
                copy.ExecuteNonQuery();
            }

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
}
