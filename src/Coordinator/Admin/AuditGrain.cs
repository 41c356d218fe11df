using FedOcr.Coordinator.Storage;
using FedOcr.Protocol.Admin;

namespace FedOcr.Coordinator.Admin;

/// <summary>The trail of admin actions. Entries are only ever added.</summary>
[Alias("audit")]
internal interface IAuditGrain : IGrainWithStringKey
{
    /// <summary>Returns the entry's number.</summary>
    Task<long> BeginAsync(string action, TokenStatus token, string address);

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

    public async Task<long> BeginAsync(string action, TokenStatus token, string address)
    {
        long number = await CountAsync();
        var entry = new AuditEntry(options.Clock.GetUtcNow(), action, token.Id, address, TokenName: token.Name);

        // If the write fails, it may still have landed, so the next call must count again.
        _count = null;
        await store.WriteAsync(KeyOf(number), entry, tag: null);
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
        IEnumerable<long> newestFirst = Enumerable.Range(1, (int)Math.Min(count, total)).Select(back => total - back);
        var reads = await Task.WhenAll(newestFirst.Select(number => store.ReadAsync(KeyOf(number))));
        return [.. reads.Select(read => read.Value!)];
    }

    public Task ProbeAsync() => store.ReadAsync(KeyOf(0));

    private static RecordKey<AuditEntry> KeyOf(long number) => new("audit", $"{number}");

    // Entries have no gaps, so a binary search finds their number, and there is no counter to keep in step.
    private async Task<long> CountAsync()
    {
        if (_count is long known)
        {
            return known;
        }

        long count = 0;
        for (long step = 1L << 32; step > 0; step /= 2)
        {
            var (entry, _) = await store.ReadAsync(KeyOf(count + step - 1));
            if (entry is not null)
            {
                count += step;
            }
        }

        _count = count;
        return count;
    }
}
