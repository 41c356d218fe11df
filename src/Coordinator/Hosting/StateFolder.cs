using System.Text;
using FedOcr.Coordinator.Storage;
using FedOcr.Inference;
using FedOcr.Inference.Files;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Hosting;

/// <summary>A coordinator's folder, held for one process: its database and its admin token.</summary>
internal sealed class StateFolder : IDisposable
{
    public const string TokenFileName = "admin.token";
    public const string DatabaseFileName = "coordinator.db";

    private const int ShortestToken = 16;

    private readonly FolderLock _lock;

    public StateFolder(string path)
    {
        _lock = new FolderLock(path, "coordinator");
        try
        {
            string tokenFile = Path.Combine(path, TokenFileName);
            if (!File.Exists(tokenFile))
            {
                UserFile.Write(tokenFile, Encoding.ASCII.GetBytes(Credential.NewSecret() + "\n"), secret: true);
            }

            AdminToken = TextFile.Read(tokenFile, "admin token", 1 << 20, _ => { }).Trim() is { Length: >= ShortestToken } token
                ? token
                : throw new InputException($"{tokenFile}: the token has fewer than {ShortestToken} characters. Delete the file to get a new one.");
            Storage = new SqliteGrainStorage(Path.Combine(path, DatabaseFileName));
        }
        catch
        {
            _lock.Dispose();
            throw;
        }
    }

    public string AdminToken { get; }

    public SqliteGrainStorage Storage { get; }

    public void Dispose()
    {
        Storage.Dispose();
        _lock.Dispose();
    }
}
