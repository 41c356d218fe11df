using FedOcr.Inference;
using FedOcr.Protocol;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace FedOcr.Coordinator.Http;

/// <summary>Answers every failure with problem details: 4xx if asking again is pointless, 503 if it may help.</summary>
internal sealed partial class Problems(RequestDelegate next, ILogger<Problems> log)
{
    public async Task InvokeAsync(HttpContext context)
    {
        try
        {
            await next(context);
        }
        catch (Exception e) when (!context.Response.HasStarted && !context.RequestAborted.IsCancellationRequested)
        {
            var (status, detail) = e switch
            {
                RefusalException refusal => ((int)refusal.Reason, e.Message),
                InputException => (StatusCodes.Status400BadRequest, e.Message),
                BadHttpRequestException bad => (bad.StatusCode, e.Message),
                _ => (StatusCodes.Status503ServiceUnavailable, "The coordinator could not finish the call. Try again."),
            };
            if (status == StatusCodes.Status503ServiceUnavailable && e is not OperationCanceledException)
            {
                LogFailure(e);
            }

            if (status == StatusCodes.Status401Unauthorized)
            {
                context.Response.Headers.WWWAuthenticate = "Bearer";
            }

            await Results.Problem(detail, statusCode: status).ExecuteAsync(context);
        }
    }

    [LoggerMessage(LogLevel.Error, "A call failed, and its caller was asked to try again")]
    private partial void LogFailure(Exception failure);
}
