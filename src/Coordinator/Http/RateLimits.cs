using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.RateLimiting;

namespace FedOcr.Coordinator.Http;

/// <summary>Keeps one caller from crowding out the rest. A call past a limit gets 429, which nodes retry.</summary>
internal static class RateLimits
{
    private const int CallsPerSecondPerToken = 200;
    private const int BurstSeconds = 3;

    public static void Configure(RateLimiterOptions limits, int callsPerSecondPerAddress)
    {
        limits.RejectionStatusCode = StatusCodes.Status429TooManyRequests;
        limits.GlobalLimiter = PartitionedRateLimiter.CreateChained(
            PerSecond(callsPerSecondPerAddress, context => $"{context.Connection.RemoteIpAddress}"),
            PerSecond(CallsPerSecondPerToken, context => Admin.AdminTokens.HashOf(context.Request.BearerToken()))
        );
    }

    private static PartitionedRateLimiter<HttpContext> PerSecond(int calls, Func<HttpContext, string> caller) =>
        PartitionedRateLimiter.Create<HttpContext, string>(context =>
            RateLimitPartition.GetTokenBucketLimiter(caller(context), _ => new TokenBucketRateLimiterOptions
            {
                TokenLimit = BurstSeconds * calls,
                TokensPerPeriod = calls,
                ReplenishmentPeriod = TimeSpan.FromSeconds(1),
            })
        );
}
