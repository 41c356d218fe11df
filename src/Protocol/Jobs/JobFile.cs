using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace FedOcr.Protocol.Jobs;

/// <summary>Reads and writes job settings as JSON.</summary>
internal static class JobFile
{
    public const int MaxBytes = 1 << 20;

    private static readonly IList<JsonPropertyInfo> Settings = Json.Options.GetTypeInfo(typeof(JobSettings)).Properties;

    public static string Write(JobSettings job) => JsonSerializer.Serialize(job, Json.Options);

    /// <summary>A setting that we do not know is refused: a misspelt one would otherwise silently keep its default.</summary>
    public static JobSettings Parse(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(
                text,
                new JsonDocumentOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip }
            );
            if (document.RootElement.ValueKind != JsonValueKind.Object)
            {
                throw Invalid(
                    "a job is one JSON object, such as {\"name\": \"meters\", \"alphabet\": \"0123456789\"}."
                );
            }

            HashSet<JsonPropertyInfo> seen = [];
            foreach (JsonProperty given in document.RootElement.EnumerateObject())
            {
                JsonPropertyInfo setting = Find(given.Name)
                    ?? throw Invalid(
                        $"'{given.Name}' is not a job setting. The settings are: {string.Join(", ", Settings.Select(known => known.Name))}."
                    );
                if (!seen.Add(setting))
                {
                    throw Invalid($"'{setting.Name}' is set twice. Keep one.");
                }

                // The deserialiser would combine a list of choices as if they were flags.
                if (Underlying(setting.PropertyType).IsEnum && given.Value.GetRawText().Contains(','))
                {
                    throw Invalid($"'{setting.Name}' must be {Expected(setting.PropertyType)}.");
                }
            }

            return JsonSerializer.Deserialize<JobSettings>(text, Json.Options)!.Validated();
        }
        catch (JsonException e)
        {
            throw Invalid(
                Find(e.Path?.TrimStart('$', '.')) is { } setting
                    ? $"line {e.LineNumber + 1}: '{setting.Name}' must be {Expected(setting.PropertyType)}."
                    : $"line {e.LineNumber + 1}, column {e.BytePositionInLine + 1}: this is not valid JSON. Look for a missing comma, bracket or straight double quote."
            );
        }
        catch (InvalidOperationException)
        {
            throw Invalid("a setting's name is not valid Unicode. Correct it.");
        }
    }

    private static JsonPropertyInfo? Find(string? name) =>
        Settings.FirstOrDefault(setting => setting.Name.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static Type Underlying(Type type) => Nullable.GetUnderlyingType(type) ?? type;

    private static string Expected(Type type) =>
        Underlying(type) switch
        {
            { IsEnum: true } choices => "one of " + Json.ChoicesOf(choices),
            var other when other == typeof(string) => "text in double quotes",
            var other when other == typeof(double) => "a number with a decimal point, not a comma",
            var other when other == typeof(bool) => "true or false",
            _ => "a whole number",
        };

    private static RefusalException Invalid(string message) => new(Refusal.Invalid, message);
}
