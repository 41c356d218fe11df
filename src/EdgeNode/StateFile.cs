using System.Text.Json;
using FedOcr.Common.Files;
using FedOcr.Inference;
using FedOcr.Protocol;

namespace FedOcr.ClientNode;

internal interface IVersioned
{
    int FormatVersion { get; }
}

/// <summary>The JSON files in a node's state folder.</summary>
internal static class StateFile
{
    public const int FormatVersion = 1;

    private const int MaxBytes = 256 << 20;

    /// <summary>Null if there is no such file. <paramref name="remedy"/> says what to do if it is damaged.</summary>
    public static T? Read<T>(string path, string remedy)
        where T : class, IVersioned => !File.Exists(path) ? null : UserFile.Parse(path, "node state", MaxBytes, bytes =>
            {
                try
                {
                    T state = JsonSerializer.Deserialize<T>(bytes, Json.Options) is { FormatVersion: > 0 } read
                        ? read
                        : throw new JsonException();
                    return state.FormatVersion <= FormatVersion
                        ? state
                        : throw new InputException(
                            $"the state has format version {state.FormatVersion}, and this FedOcr reads up to version {FormatVersion}. Upgrade FedOcr."
                        );
                }
                catch (JsonException e)
                {
                    throw new InputException($"the node's state is damaged. {remedy}", e);
                }
            });

    public static void Write<T>(string path, T state)
        where T : IVersioned =>
        UserFile.Write(path, JsonSerializer.SerializeToUtf8Bytes(state, Json.Options), secret: true);
}
