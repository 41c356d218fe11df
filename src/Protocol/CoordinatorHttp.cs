using System.Net.Http.Headers;
using System.Text.Json;

namespace FedOcr.Protocol;

/// <summary>Makes authenticated calls to a coordinator, for devices and for operators.</summary>
internal sealed class CoordinatorHttp(Uri url, HttpMessageHandler? handler = null) : IDisposable
{
    private readonly HttpClient _http = new(handler ?? new SocketsHttpHandler { AllowAutoRedirect = false, ConnectTimeout = TimeSpan.FromSeconds(10) })
    {
        BaseAddress = new Uri(url.AbsoluteUri.TrimEnd('/') + "/"),
        MaxResponseContentBufferSize = 64 << 20,
    };

    public Uri Url => url;

    /// <exception cref="RefusalException">The coordinator refused the call.</exception>
    /// <exception cref="HttpRequestException">It could not be reached, or asks to try later.</exception>
    public async Task<byte[]> SendAsync(HttpMethod method, string route, string token, (byte[] Bytes, string MediaType)? body, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(method, route);
        request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", token);
        if (body is var (bytes, mediaType))
        {
            request.Content = new ByteArrayContent(bytes) { Headers = { ContentType = new MediaTypeHeaderValue(mediaType) } };
        }

        try
        {
            using HttpResponseMessage response = await _http.SendAsync(request, cancellation);
            byte[] reply = await response.Content.ReadAsByteArrayAsync(cancellation);
            var reason = (Refusal)response.StatusCode;
            return response.IsSuccessStatusCode ? reply
                : Enum.IsDefined(reason) ? throw new RefusalException(reason, DetailOf(reply) ?? $"{url} answered {(int)reason}, and not as a FedOcr coordinator would. Check the URL.")
                : throw new HttpRequestException(DetailOf(reply) ?? $"It answered {(int)response.StatusCode}.", null, response.StatusCode);
        }
        catch (OperationCanceledException e) when (!cancellation.IsCancellationRequested)
        {
            throw new HttpRequestException("It did not answer in time.", e);
        }
    }

    public void Dispose() => _http.Dispose();

    private static string? DetailOf(byte[] problem)
    {
        try
        {
            return JsonSerializer.Deserialize<Problem>(problem, Json.Options)?.Detail;
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private sealed record Problem(string? Detail);
}
