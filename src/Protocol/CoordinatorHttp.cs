using System.Net.Http.Headers;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;

namespace FedOcr.Protocol;

/// <summary>Makes authenticated calls to a coordinator, for devices and for operators. It stays with one address until that fails.</summary>
internal sealed class CoordinatorHttp(IReadOnlyList<Uri> urls, HttpMessageHandler? handler = null) : IDisposable
{
    private readonly HttpClient _http = new(handler ?? Handler(null))
    {
        MaxResponseContentBufferSize = 64 << 20,
        Timeout = TimeSpan.FromSeconds(60),
    };

    // A random start spreads a fleet over the addresses.
    private int _current = Random.Shared.Next(urls.Count);

    public Uri Url => urls[_current];

    /// <summary>Takes addresses separated by commas. Null if there is none, or one is not an http or https URL.</summary>
    public static Uri[]? ParseUrls(string? text) =>
        Array.ConvertAll((text ?? "").Split([',', ';', ' '], StringSplitOptions.RemoveEmptyEntries), part =>
            Uri.TryCreate(part, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https" ? url : null
        )
            is { Length: > 0 } all
        && Array.TrueForAll(all, url => url is not null)
            ? [.. all.OfType<Uri>()]
            : null;

    /// <summary>With <paramref name="authorities"/>, only certificates that they issued are trusted, and the system's no longer are.</summary>
    public static SocketsHttpHandler Handler(X509Certificate2Collection? authorities) =>
        new()
        {
            AllowAutoRedirect = false,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            SslOptions = { CertificateChainPolicy = authorities is null ? null : TrustingOnly(authorities) },
        };

    public static X509ChainPolicy TrustingOnly(X509Certificate2Collection authorities)
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        policy.CustomTrustStore.AddRange(authorities);
        return policy;
    }

    /// <exception cref="RefusalException">The coordinator refused the call.</exception>
    /// <exception cref="HttpRequestException">It could not be reached, or asks to try later.</exception>
    public async Task<byte[]> SendAsync(
        HttpMethod method,
        string route,
        string token,
        (byte[] Bytes, string MediaType)? body,
        CancellationToken cancellation
    )
    {
        for (int first = _current, tried = 0; ; tried++)
        {
            try
            {
                return await SendAsync(urls[(first + tried) % urls.Count], method, route, token, body, cancellation);
            }
            catch (HttpRequestException e)
            {
                // A call that may have arrived is repeated only by the caller, who knows whether that is safe.
                _current = (first + tried + 1) % urls.Count;
                if (
                    tried + 1 == urls.Count
                    || e.HttpRequestError
                        is not (HttpRequestError.ConnectionError or HttpRequestError.NameResolutionError)
                )
                {
                    throw;
                }
            }
        }
    }

    public void Dispose() => _http.Dispose();

    private async Task<byte[]> SendAsync(
        Uri url,
        HttpMethod method,
        string route,
        string token,
        (byte[] Bytes, string MediaType)? body,
        CancellationToken cancellation
    )
    {
        using var request = new HttpRequestMessage(method, $"{url.AbsoluteUri.TrimEnd('/')}/{route}");
        request.Headers.Authorization = new AuthenticationHeaderValue("Bearer", token);

        // A body past the limit is refused from its length. Asking first lets that answer arrive, instead of a broken connection.
        request.Headers.ExpectContinue = body?.Bytes.Length > 1 << 20 ? true : null;
        if (body is var (bytes, mediaType))
        {
            request.Content = new ByteArrayContent(bytes)
            {
                Headers = { ContentType = new MediaTypeHeaderValue(mediaType) },
            };
        }

        try
        {
            using HttpResponseMessage response = await _http.SendAsync(request, cancellation);
            byte[] reply = await response.Content.ReadAsByteArrayAsync(cancellation);
            var reason = (Refusal)response.StatusCode;
            return response.IsSuccessStatusCode ? reply
                : Enum.IsDefined(reason)
                    ? throw new RefusalException(
                        reason,
                        DetailOf(reply)
                            ?? $"{url} answered {(int)reason}, and not as a FedOcr coordinator would. Check the URL."
                    )
                : throw new HttpRequestException(
                    DetailOf(reply) ?? $"It answered {(int)response.StatusCode}.",
                    null,
                    response.StatusCode
                );
        }
        catch (HttpRequestException e)
            when (e.InnerException is System.Security.Authentication.AuthenticationException cause)
        {
            throw new HttpRequestException(
                $"Its certificate is not trusted: {cause.Message.TrimEnd('.')}. For a private authority, give --ca.",
                e
            );
        }
        catch (OperationCanceledException e) when (!cancellation.IsCancellationRequested)
        {
            throw new HttpRequestException("It did not answer in time.", e);
        }
    }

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
