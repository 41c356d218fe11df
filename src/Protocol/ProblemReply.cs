using System.Net;
using System.Text.Json;

namespace FedOcr.Protocol;

/// <summary>Something other than a coordinator has answered, such as a proxy or a captive portal.</summary>
internal sealed class ForeignAnswerException(Uri url, HttpStatusCode status)
    : HttpRequestException(MessageFor(url, status), inner: null, status)
{
    public static string MessageFor(Uri url, HttpStatusCode status) =>
        $"{url} answered {(int)status}, and not as a FedOcr coordinator would. Check the URL.";
}

/// <summary>The body of a failed call. Only a coordinator's own is a refusal, and so final.</summary>
internal sealed record ProblemReply(string? Type, string? Detail, bool Fedocr)
{
    /// <summary>The field that a coordinator sets. It stands in the body, since proxies may drop headers.</summary>
    public const string Mark = "fedocr";

    private const string TypePrefix = "https://tools.ietf.org/html/rfc9110#";

    // The first release set no mark. It is known by its type, and by its sentences, which start in lower case.
    private bool IsOfFirstRelease =>
        Type?.StartsWith(TypePrefix, StringComparison.Ordinal) is true
        && Detail is [>= 'a' and <= 'z' or '\'', .., '.'];

    public static Exception FailureOf(Uri url, HttpStatusCode status, byte[] body)
    {
        ProblemReply? problem = Parse(body);
        var reason = (Refusal)status;
        if (!Enum.IsDefined(reason))
        {
            return new HttpRequestException(problem?.Detail ?? $"It answered {(int)status}.", inner: null, status);
        }

        if (problem is not ({ Fedocr: true } or { IsOfFirstRelease: true }))
        {
            return new ForeignAnswerException(url, status);
        }

        return new RefusalException(reason, problem.Detail ?? ForeignAnswerException.MessageFor(url, status));
    }

    private static ProblemReply? Parse(byte[] body)
    {
        try
        {
            return JsonSerializer.Deserialize<ProblemReply>(body, Json.Options);
        }
        catch (JsonException)
        {
            return null;
        }
    }
}
