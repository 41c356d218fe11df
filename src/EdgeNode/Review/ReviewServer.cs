using FedOcr.Inference;
using FedOcr.Inference.ModelFiles;
using FedOcr.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;

namespace FedOcr.ClientNode.Review;

/// <summary>The review page. It has no sign-in, so it listens on loopback only and answers its own page only.</summary>
internal static class ReviewServer
{
    private const int MaxBodyBytes = 1 << 20;

    public static async Task<WebApplication> StartAsync(
        int port,
        ReviewQueue queue,
        Func<Alphabet?> alphabet,
        CancellationToken cancellation
    )
    {
        WebApplicationBuilder builder = WebServers.CreateBuilder($"http://127.0.0.1:{port}");
        builder.WebHost.ConfigureKestrel(kestrel => kestrel.Limits.MaxRequestBodySize = MaxBodyBytes);
        WebApplication server = builder.Build();
        server.UseBrowserGuards();
        server.Use(GuardAsync);
        server.MapEmbeddedPages(typeof(ReviewServer).Assembly);
        server.MapGet("doubts", queue.Look);
        server.MapGet("doubts/{id}/image", (string id) => Png(queue.PictureOf(id)));
        server.MapGet("doubts/{id}/photo", (string id) => Png(queue.PhotoOf(id)));
        server.MapGet("doubts/{id}/outlines", (string id) =>
            queue.DraftOf(id) is { } draft ? Results.Json(draft) : Results.NotFound()
        );
        server.MapPut("doubts/{id}/outlines", (string id, OutlinedLine?[] lines) =>
            queue.ConfirmPhoto(id, lines, alphabet())
        );
        server.MapPut("doubts/{id}", (string id, Verdict verdict) => queue.Confirm(id, verdict.Text ?? "", alphabet()));
        server.MapDelete("doubts/{id}", (string id) => queue.Discard(id));
        await WebServers.ListenAsync(server, cancellation);
        return server;
    }

    private static IResult Png(byte[]? picture) =>
        picture is null ? Results.NotFound() : Results.Bytes(picture, "image/png");

    private static async Task GuardAsync(HttpContext context, RequestDelegate next)
    {
        if (!IsFromOwnPage(context.Request))
        {
            await RefuseAsync(context, StatusCodes.Status403Forbidden, "Open the review page itself, at 127.0.0.1.");
            return;
        }

        try
        {
            await next(context);
        }
        catch (InputException e)
        {
            await RefuseAsync(context, StatusCodes.Status400BadRequest, e.Message);
        }
    }

    // Another site can point its own name at 127.0.0.1, which the host then gives away, or call across origins, which
    // the origin does.
    private static bool IsFromOwnPage(HttpRequest request) =>
        request.Host.Host is "127.0.0.1" or "localhost"
        && request.Headers.Origin.All(origin => origin == $"http://{request.Host}");

    private static Task RefuseAsync(HttpContext context, int status, string message) =>
        Results.Problem(message, statusCode: status).ExecuteAsync(context);

    private sealed record Verdict(string? Text);
}
