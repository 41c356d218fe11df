using System.Reflection;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace FedOcr.Protocol;

/// <summary>How job files and the admin API spell JSON.</summary>
internal static class Json
{
    public static JsonSerializerOptions Options { get; } = CreateOptions();

    /// <summary>An enum's values as users spell them.</summary>
    public static string ChoicesOf(Type choices)
    {
        string Spelling(string name)
        {
            var renamed = choices.GetField(name)!.GetCustomAttribute<JsonStringEnumMemberNameAttribute>();
            return renamed?.Name ?? name.ToLowerInvariant();
        }

        return string.Join(", ", Enum.GetNames(choices).Select(Spelling));
    }

    public static JsonSerializerOptions Configure(JsonSerializerOptions options)
    {
        options.AllowTrailingCommas = true;
        options.ReadCommentHandling = JsonCommentHandling.Skip;
        options.RespectNullableAnnotations = true;
        options.DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull;
        options.Converters.Add(new JsonStringEnumConverter(new LowerCase(), allowIntegerValues: false));
        return options;
    }

    private static JsonSerializerOptions CreateOptions()
    {
        var options = new JsonSerializerOptions(JsonSerializerDefaults.Web)
        {
            TypeInfoResolver = new DefaultJsonTypeInfoResolver(),
        };
        Configure(options).MakeReadOnly();
        return options;
    }

    private sealed class LowerCase : JsonNamingPolicy
    {
        public override string ConvertName(string name) => name.ToLowerInvariant();
    }
}
