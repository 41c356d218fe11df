using System.Text.Json;
using System.Text.Json.Serialization.Metadata;

namespace FedOcr.Protocol.Jobs;

/// <summary>Reads and writes job settings as JSON.</summary>
internal static class JobFile
{
    public const int MaxBytes = 1 << 20;

    private static readonly IList<JsonPropertyInfo> Settings = Json.Options.GetTypeInfo(typeof(JobSettings)).Properties;

    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public static string Write(JobSettings job) => JsonSerializer.Serialize(job, Json.Options);

    /// <summary>
    /// A setting that we do not know is refused: a misspelt one would otherwise silently keep its default.
    /// </summary>
    public static JobSettings Parse(string text)
    {
        try
        {
            using var document = JsonDocument.Parse(text, Lenient);
            CheckSettings(document.RootElement);
            return JsonSerializer.Deserialize<JobSettings>(text, Json.Options)!.Validated();
        }
        catch (JsonException e)
        {
            throw Invalid(Explain(e));
        }
        catch (InvalidOperationException)
        {
            throw Invalid("a setting's name is not valid Unicode. Correct it.");
        }
    }

    /// <summary>Whether a valid job file gives the setting, rather than leave it at its default.</summary>
    public static bool Sets(string text, string setting)
    {
        using var document = JsonDocument.Parse(text, Lenient);
        return document.RootElement.EnumerateObject().Any(given => Find(given.Name) == Find(setting));
    }

    private static void CheckSettings(JsonElement job)
    {
        if (job.ValueKind != JsonValueKind.Object)
        {
            throw Invalid("a job is one JSON object, such as {\"name\": \"meters\", \"alphabet\": \"0123456789\"}.");
        }

        HashSet<JsonPropertyInfo> seen = [];
        foreach (JsonProperty given in job.EnumerateObject())
        {
            if (Find(given.Name) is not { } setting)
            {
                string names = string.Join(", ", Settings.Select(known => known.Name));
                throw Invalid($"'{given.Name}' is not a job setting. The settings are: {names}.");
            }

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
    }

    private static string Explain(JsonException failure)
    {
        long? line = failure.LineNumber + 1;
        if (Find(failure.Path?.TrimStart('$', '.')) is { } setting)
        {
            return $"line {line}: '{setting.Name}' must be {Expected(setting.PropertyType)}.";
        }

        long? column = failure.BytePositionInLine + 1;
        return $"line {line}, column {column}: this is not valid JSON. "
            + "Look for a missing comma, bracket or straight double quote.";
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
