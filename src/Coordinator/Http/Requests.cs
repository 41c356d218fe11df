using FedOcr.Protocol;
using Microsoft.AspNetCore.Http;

namespace FedOcr.Coordinator.Http;

internal static class Requests
{
    public static string BearerToken(this HttpRequest request) =>
        request.Headers.Authorization.ToString().Split(' ', 2) is [var scheme, var token]
        && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
            ? token.Trim()
            : "";

    /// <summary>Memory grows with what arrives, never with what the sender announces.</summary>
    public static async Task<ReadOnlyMemory<byte>> ReadBodyAsync(this HttpRequest request, int maxBytes)
    {
        using var body = new MemoryStream();
        while (!(request.ContentLength > maxBytes) && body.Length <= maxBytes)
        {
            var chunk = await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted);
            foreach (ReadOnlyMemory<byte> segment in chunk.Buffer)
            {
                body.Write(segment.Span);
            }

            request.BodyReader.AdvanceTo(chunk.Buffer.End);
            if (chunk.IsCompleted && body.Length <= maxBytes)
            {
                return body.GetBuffer().AsMemory(0, (int)body.Length);
            }
        }

        throw new RefusalException(Refusal.TooLarge, $"the body is larger than the limit of {maxBytes} bytes.");
    }
}
