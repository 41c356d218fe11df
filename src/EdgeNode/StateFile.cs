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
        where T : class, IVersioned
    {
        if (!File.Exists(path))
        {
            return null;
        }

        return UserFile.Parse(path, "node state", MaxBytes, bytes => Parse<T>(bytes, remedy));
    }

    public static void Write<T>(string path, T state)
        where T : IVersioned =>
        UserFile.Write(path, JsonSerializer.SerializeToUtf8Bytes(state, Json.Options), secret: true);

    private static T Parse<T>(byte[] bytes, string remedy)
        where T : class, IVersioned
    {
        string damaged = $"the node's state is damaged. {remedy}";
        T? state;
        try
        {
            state = JsonSerializer.Deserialize<T>(bytes, Json.Options);
        }
        catch (JsonException e)
        {
            throw new InputException(damaged, e);
        }

        if (state is not { FormatVersion: > 0 })
        {
            throw new InputException(damaged);
        }

        if (state.FormatVersion > FormatVersion)
        {
            throw new InputException(
                $"the state has format version {state.FormatVersion}, "
                    + $"and this FedOcr reads up to version {FormatVersion}. Upgrade FedOcr."
            );
        }

        return state;
    }
}
