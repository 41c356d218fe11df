using FedOcr.Coordinator.Storage;
using FedOcr.Protocol.Admin;

namespace FedOcr.Coordinator.Admin;

/// <summary>The trail of admin actions. Entries are only ever added.</summary>
[Alias("audit")]
internal interface IAuditGrain : IGrainWithStringKey
{
    /// <summary>Returns the entry's number.</summary>
    Task<long> BeginAsync(string action, string token, string address);

    Task EndAsync(long number, string action, int status);

    /// <summary>Newest first.</summary>
    Task<AuditEntry[]> ReadAsync(int count);

    /// <summary>Fails unless the store answers.</summary>
    Task ProbeAsync();
}

[GrainType("audit")]
internal sealed class AuditGrain(RecordStore store, CoordinatorOptions options) : Grain, IAuditGrain
{
    private long? _count;

    public async Task<long> BeginAsync(string action, string token, string address)
    {
        long number = await CountAsync();
        _count = null;
        await store.WriteAsync(
            KeyOf(number),
            new AuditEntry(options.Clock.GetUtcNow(), action, token, address),
            tag: null
        );
        _count = number + 1;
        return number;
    }

    public async Task EndAsync(long number, string action, int status)
    {
        var (entry, tag) = await store.ReadAsync(KeyOf(number));
        await store.WriteAsync(KeyOf(number), entry! with { Action = action, Status = status }, tag);
    }

    public async Task<AuditEntry[]> ReadAsync(int count)
    {
        long total = await CountAsync();
        return
        [
            .. (
                await Task.WhenAll(
                    Enumerable
                        .Range(1, (int)Math.Min(count, total))
                        .Select(back => store.ReadAsync(KeyOf(total - back)))
                )
            ).Select(read => read.Value!),
        ];
    }

    public Task ProbeAsync() => store.ReadAsync(KeyOf(0));

    private static RecordKey<AuditEntry> KeyOf(long number) => new("audit", $"{number}");

    // Entries have no gaps, so a binary search finds their number, and there is no counter to keep in step.
    private async Task<long> CountAsync()
    {
        long count = _count ?? 0;
        for (long step = 1L << 32; _count is null && step > 0; step /= 2)
        {
            count += (await store.ReadAsync(KeyOf(count + step - 1))).Value is null ? 0 : step;
        }

        return (_count = count).Value;
    }
}
