using Orleans.Storage;

namespace FedOcr.Coordinator.Storage;

/// <summary>
/// The only type that a storage provider is ever given. Providers must be able to construct it, which rules out a bare
/// array.
/// </summary>
internal sealed class StoredBytes
{
    public byte[] Bytes { get; init; } = [];

    /// <summary>Stores the bytes as they are, where Orleans would write JSON.</summary>
    internal sealed class Serializer : IGrainStorageSerializer
    {
        public BinaryData Serialize<T>(T? input) => new(((StoredBytes)(object)input!).Bytes);

        public T Deserialize<T>(BinaryData input) => (T)(object)new StoredBytes { Bytes = input.ToArray() };
    }
}
