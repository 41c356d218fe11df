using System.Text.Json;
using FedOcr.Common.Files;
using FedOcr.Inference;
using FedOcr.Protocol;

namespace FedOcr.Coordinator.Hosting;

/// <summary>What a state folder remembers of its store, so that an empty one cannot pass for it.</summary>
/// <param name="FormatVersion">The version of this file.</param>
/// <param name="InRedis">Whether the store is a Redis, and not the folder's database.</param>
/// <param name="Store">The id in the store's mark. If unset, any store will do that has been served before.</param>
internal sealed record StoreNote(int FormatVersion, bool InRedis = false, string? Store = null)
{
    private const int CurrentVersion = 1;
    private const int MaxBytes = 1 << 16;

    public static StoreNote Of(string store, bool inRedis) => new(CurrentVersion, inRedis, store);

    public static StoreNote? Read(string path)
    {
        if (!File.Exists(path))
        {
            return null;
        }

        string text = TextFile.Read(path, "note of the store", MaxBytes, _ => { });
        try
        {
            using var document = JsonDocument.Parse(text);
            int version = document.RootElement.GetProperty("formatVersion").GetInt32();
            if (version > CurrentVersion)
            {
                throw new InputException(
                    $"{path}: it has format version {version}, and this FedOcr reads version {CurrentVersion}. "
                        + "Upgrade FedOcr."
                );
            }

            return document.Deserialize<StoreNote>(Json.Options);
        }
        catch (Exception e)
            when (e is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
        {
            throw new InputException($"{path}: it is damaged. Delete it, and the next start writes a new one.", e);
        }
    }

    public void Write(string path) => UserFile.Write(path, JsonSerializer.SerializeToUtf8Bytes(this, Json.Options));
}
