using FedOcr.Protocol;
using Microsoft.AspNetCore.Http;

namespace FedOcr.Coordinator.Http;

internal static class Requests
{
    public static string BearerToken(this HttpRequest request)
    {
        string[] words = request.Headers.Authorization.ToString().Split(' ', 2);
        bool isBearer = words.Length == 2 && words[0].Equals("Bearer", StringComparison.OrdinalIgnoreCase);
        return isBearer ? words[1].Trim() : "";
    }

    /// <summary>Memory grows with what arrives, never with what the sender announces.</summary>
    public static async Task<ReadOnlyMemory<byte>> ReadBodyAsync(this HttpRequest request, int maxBytes)
    {
        if (request.ContentLength > maxBytes)
        {
            throw TooLarge(maxBytes);
        }

        using var body = new MemoryStream();
        while (true)
        {
            var chunk = await request.BodyReader.ReadAsync(request.HttpContext.RequestAborted);
            foreach (ReadOnlyMemory<byte> segment in chunk.Buffer)
            {
                body.Write(segment.Span);
            }

            request.BodyReader.AdvanceTo(chunk.Buffer.End);
            if (body.Length > maxBytes)
            {
                throw TooLarge(maxBytes);
            }

            if (chunk.IsCompleted)
            {
                return body.GetBuffer().AsMemory(0, (int)body.Length);
            }
        }
    }

    private static RefusalException TooLarge(int maxBytes) =>
        new(Refusal.TooLarge, $"the body is larger than the limit of {maxBytes} bytes.");
}
