using System.Threading.RateLimiting;
using Microsoft.AspNetCore.Http;

namespace FedOcr.Coordinator.Http;

/// <summary>
/// Calls that carry a model or a delta take turns, so that memory does not grow with the fleet. One that waits for
/// its network gives its turn up, and goes on in the <see cref="SlowLane"/>.
/// </summary>
internal sealed class Transfers : IDisposable
{
    public const long SlowBytes = 256 << 20;

    private const int AtOnce = 128;
    private const int Waiting = 4096;

    private readonly ConcurrencyLimiter _uploads = Turns(Waiting);
    private readonly ConcurrencyLimiter _downloads = Turns(Waiting);

    public SlowLane SlowLane { get; } = new(SlowBytes);

    /// <summary>For storing slow uploads that have arrived. The lane already bounds how many wait.</summary>
    public ConcurrencyLimiter Latecomers { get; } = Turns(int.MaxValue);

    public static BadHttpRequestException Busy() =>
        new("too many transfers are under way. Try again.", StatusCodes.Status429TooManyRequests);

    public Task<Transfer> BeginUploadAsync(HttpContext call) => BeginAsync(_uploads, call);

    public Task<Transfer> BeginDownloadAsync(HttpContext call) => BeginAsync(_downloads, call);

    public void Dispose()
    {
        _uploads.Dispose();
        _downloads.Dispose();
        Latecomers.Dispose();
    }

    private static ConcurrencyLimiter Turns(int waiting) => new(new() { PermitLimit = AtOnce, QueueLimit = waiting });

    private async Task<Transfer> BeginAsync(ConcurrencyLimiter turns, HttpContext call)
    {
        RateLimitLease turn = await turns.AcquireAsync(1, call.RequestAborted);
        if (!turn.IsAcquired)
        {
            throw Busy();
        }

        return new Transfer(this, call, turn);
    }
}
