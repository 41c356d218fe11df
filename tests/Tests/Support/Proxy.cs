using FedOcr.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace FedOcr.Tests.Support;

/// <summary>Stands on loopback between nodes and their coordinator, and can answer in its place.</summary>
internal sealed class Proxy : IAsyncDisposable
{
    private readonly WebApplication _server = WebServers.CreateBuilder("http://127.0.0.1:0").Build();
    private readonly HttpClient _http = new();

    public string Url => _server.Urls.Single();

    public required string Coordinator { get; set; }

    /// <summary>Gives the proxy's own answer to a call, or null to pass it on.</summary>
    public Func<HttpRequest, IResult?> Outage { get; set; } = _ => null;

    /// <summary>What proxies and captive portals say.</summary>
    public static IResult[] ForeignAnswers { get; } =
    [
        Results.Content("default backend - 404", statusCode: 404),
        Results.Problem("Sign in to the gateway.", statusCode: 401),
        Results.Content("<h1>Welcome to our guest network</h1>", "text/html"),
    ];

    public async Task<Proxy> StartAsync()
    {
        _server.Run(AnswerAsync);
        await _server.StartAsync(Stop);
        return this;
    }

    public async ValueTask DisposeAsync()
    {
        _http.Dispose();
        await _server.DisposeAsync();
    }

    private async Task AnswerAsync(HttpContext call)
    {
        if (Outage(call.Request) is { } own)
        {
            await own.ExecuteAsync(call);
            return;
        }

        var address = new Uri(new Uri(Coordinator), call.Request.Path.Value);
        using var request = new HttpRequestMessage(new HttpMethod(call.Request.Method), address);
        request.Headers.Add("Authorization", $"{call.Request.Headers.Authorization}");
        request.Content = new StreamContent(call.Request.Body);

        using HttpResponseMessage reply = await _http.SendAsync(request, call.RequestAborted);
        call.Response.StatusCode = (int)reply.StatusCode;
        if (reply.Content.Headers.ContentType is { } type)
        {
            call.Response.ContentType = $"{type}";
            await reply.Content.CopyToAsync(call.Response.Body, call.RequestAborted);
        }
    }
}
