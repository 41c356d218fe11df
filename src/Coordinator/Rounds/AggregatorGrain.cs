using FedOcr.Coordinator.Storage;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Rounds;

/// <summary>One shard's part in a round: its devices in name order, and how many weights a delta has.</summary>
[GenerateSerializer, Immutable, Alias("round-ticket")]
internal sealed record RoundTicket(int Round, string[] Devices, int Weights);

[GenerateSerializer, Immutable, Alias("sent-update")]
internal sealed record SentUpdate(string Device, byte[] Message);

/// <summary>Takes, stores and sums the updates of some of a job's devices. It never calls the job, so the two cannot deadlock.</summary>
[Alias("aggregator")]
internal interface IAggregatorGrain : IGrainWithIntegerCompoundKey
{
    /// <summary>Starts taking updates. Returns the devices whose update is already stored.</summary>
    Task<string[]> OpenAsync(RoundTicket ticket);

    /// <summary>True once the update is stored; a repeat changes nothing. False if the shard has not been told of a round.</summary>
    Task<bool> TrySubmitAsync(SentUpdate sent);

    /// <summary>Stops taking updates, and sums those it has in name order.</summary>
    Task<RoundSum> SealAsync(RoundTicket ticket);

    Task DiscardAsync(RoundTicket ticket);
}

[GrainType("aggregator")]
internal sealed class AggregatorGrain(RecordStore store) : Grain, IAggregatorGrain
{
    // The storage tag of each stored update. The updates themselves stay out of memory.
    private readonly SortedDictionary<string, string?> _stored = new(StringComparer.Ordinal);
    private RoundTicket? _ticket;
    private bool _open;

    public async Task<string[]> OpenAsync(RoundTicket ticket)
    {
        await TurnToAsync(ticket);
        _open = true;
        return [.. _stored.Keys];
    }

    public async Task<bool> TrySubmitAsync(SentUpdate sent)
    {
        if (_ticket is not { } ticket)
        {
            return false;
        }

        var update = Wire.Decode<Update>(sent.Message);
        if (!_open || update.Round != ticket.Round || Array.BinarySearch(ticket.Devices, sent.Device, StringComparer.Ordinal) < 0)
        {
            throw UpdateRules.NotOpen(update.Round);
        }

        UpdateRules.Check(update, ticket.Weights);
        if (!_stored.ContainsKey(sent.Device))
        {
            // Should the write fail with its outcome unknown, the missing ticket makes the next call read the store again.
            _ticket = null;
            _stored[sent.Device] = await store.WriteAsync(KeyOf(ticket, sent.Device), update, tag: null);
            _ticket = ticket;
        }

        return true;
    }

    public async Task<RoundSum> SealAsync(RoundTicket ticket)
    {
        await TurnToAsync(ticket);
        var sum = new RoundSum.Builder(ticket.Weights);
        foreach (string device in _stored.Keys)
        {
            sum.Add(device, (await store.ReadAsync(KeyOf(ticket, device))).Value ?? throw new InvalidDataException($"The update of {device} has gone from the store."));
        }

        return sum.Build();
    }

    public async Task DiscardAsync(RoundTicket ticket)
    {
        await TurnToAsync(ticket);
        _ticket = null;
        await Task.WhenAll(_stored.Select(update => store.DeleteAsync(KeyOf(ticket, update.Key), update.Value)));
    }

    private async Task TurnToAsync(RoundTicket ticket)
    {
        _open = false;
        if (_ticket?.Round == ticket.Round)
        {
            return;
        }

        _ticket = null;
        _stored.Clear();
        foreach (string device in ticket.Devices)
        {
            if (await store.ReadAsync(KeyOf(ticket, device)) is (not null, var tag))
            {
                _stored[device] = tag;
            }
        }

        _ticket = ticket;
    }

    private RecordKey<Update> KeyOf(RoundTicket ticket, string device)
    {
        this.GetPrimaryKeyLong(out string? job);
        return new("update", $"{job}/{ticket.Round}/{device}");
    }
}
