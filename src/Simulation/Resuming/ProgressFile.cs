using FedOcr.Common;
using FedOcr.Common.Files;
using FedOcr.Inference;
using MessagePack;
using MessagePack.Resolvers;

namespace FedOcr.Simulation.Resuming;

/// <summary>
/// Where a long run keeps its state, so that it can go on after any death. The file is a format version byte,
/// the <see cref="RunFingerprint"/>, the state's SHA-256, and the state as MessagePack.
/// </summary>
internal sealed class ProgressFile(string path, byte[] fingerprint, TimeProvider clock, Action<string> warn)
{
    public const byte FormatVersion = 1;

    public static readonly TimeSpan Period = TimeSpan.FromMinutes(1);

    private const int HashBytes = Crypto.HashBytes;
    private const int HeaderBytes = 1 + (2 * HashBytes);
    private const string StartOver = "Delete it, or leave out --resume, to start from the beginning.";

    private long _lastSaved = clock.GetTimestamp();

    public string Path => path;

    public bool Exists => File.Exists(path);

    public bool IsDue => clock.GetElapsedTime(_lastSaved) >= Period;

    public static string Beside(string output) => output + ".progress";

    public T Read<T>() => UserFile.Parse(path, "progress file", Array.MaxLength, Parse<T>);

    /// <summary>A full disk costs the chance to resume, not the run.</summary>
    public void Save<T>(T state)
    {
        byte[] body = MessagePackSerializer.Serialize(state, StandardResolverAllowPrivate.Options);
        byte[] file = [FormatVersion, .. fingerprint, .. Crypto.Sha256(body), .. body];
        try
        {
            UserFile.Write(path, file);
        }
        catch (InputException e)
        {
            warn($"the progress was not saved. {e.Message}");
        }

        _lastSaved = clock.GetTimestamp();
    }

    public void Delete() => File.Delete(path);

    private T Parse<T>(byte[] file)
    {
        if (file is [> FormatVersion and < (byte)' ' and var version, ..])
        {
            throw new InputException(
                $"it has format version {version}, and this FedOcr reads up to version {FormatVersion}. Upgrade FedOcr."
            );
        }

        if (!IsWhole(file))
        {
            throw new InputException($"the saved progress is damaged or cut short. {StartOver}");
        }

        if (!file.AsSpan(1, HashBytes).SequenceEqual(fingerprint))
        {
            throw new InputException(
                $"it was saved by a run with other data or settings, so --resume needs that run's flags. {StartOver}"
            );
        }

        return MessagePackSerializer.Deserialize<T>(file.AsMemory(HeaderBytes), StandardResolverAllowPrivate.Options);
    }

    private static bool IsWhole(ReadOnlySpan<byte> file) =>
        file.Length > HeaderBytes
        && file.Slice(1 + HashBytes, HashBytes).SequenceEqual(Crypto.Sha256(file[HeaderBytes..]));
}
