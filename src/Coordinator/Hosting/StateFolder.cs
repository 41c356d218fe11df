using System.Text;
using FedOcr.Common.Files;
using FedOcr.Coordinator.Storage;
using FedOcr.Inference;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Hosting;

/// <summary>
/// A coordinator's folder. It always has the admin token, and the database too unless that is in Redis.
/// </summary>
internal sealed class StateFolder(string path) : IDisposable
{
    private const int ShortestToken = 16;
    private const int MaxTokenFileBytes = 1 << 20;

    private FolderLock? _lock;
    private SqliteGrainStorage? _storage;

    public string TokenPath => Path.Combine(path, "admin.token");

    private string DatabasePath => Path.Combine(path, "coordinator.db");

    public string ReadOrCreateToken()
    {
        if (!File.Exists(TokenPath))
        {
            UserFile.Write(TokenPath, Encoding.ASCII.GetBytes(Credential.NewSecret() + "\n"), secret: true);
        }

        string token = TextFile.Read(TokenPath, "admin token", MaxTokenFileBytes, _ => { }).Trim();
        if (token.Length < ShortestToken)
        {
            throw new InputException(
                $"{TokenPath}: the token has fewer than {ShortestToken} characters. Delete the file to get a new one."
            );
        }

        return token;
    }

    /// <summary>Holds the folder for this process.</summary>
    public SqliteGrainStorage OpenDatabase()
    {
        _lock ??= new FolderLock(path, "coordinator");
        return _storage ??= new SqliteGrainStorage(DatabasePath);
    }

    public void BackUp(string file)
    {
        string[] ownFiles = [TokenPath, DatabasePath, $"{DatabasePath}-wal", $"{DatabasePath}-shm"];
        if (file.Length > 0 && ownFiles.Select(RealPath.Of).Contains(RealPath.Of(file), RealPath.Comparer))
        {
            throw new InputException(
                $"{file} is part of the state that is being backed up. Give the backup another name."
            );
        }

        SqliteBackup.Copy(DatabasePath, file);
    }

    public void Restore(string file)
    {
        _lock ??= new FolderLock(path, "coordinator");
        if (Directory.EnumerateFiles(path, "coordinator.db*").Any())
        {
            throw new InputException($"{path}: it already holds a coordinator's state. Restore into a new folder.");
        }

        SqliteBackup.Copy(file, DatabasePath);
    }

    public void Dispose()
    {
        _storage?.Dispose();
        _lock?.Dispose();
    }
}
