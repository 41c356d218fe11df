using FedOcr.Coordinator.Storage;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Rounds;

/// <summary>One shard's part in a round: its devices in name order, and how many weights a delta has (none if the round only scores).</summary>
[GenerateSerializer, Immutable, Alias("round-ticket")]
internal sealed record RoundTicket(int Round, string[] Devices, int Weights, JobSettings Job);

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

    /// <summary>Stops taking updates. Returns the example counts of those it has.</summary>
    Task<int[]> SealAsync(RoundTicket ticket);

    /// <summary>Sums the stored updates in name order.</summary>
    Task<RoundSum> SumAsync(RoundTicket ticket, double maxWeight);

    Task DiscardAsync(RoundTicket ticket);
}

[GrainType("aggregator")]
internal sealed class AggregatorGrain(RecordStore store) : Grain, IAggregatorGrain
{
    // The updates themselves stay out of memory.
    private readonly SortedDictionary<string, (string? Tag, int Examples)> _stored = new(StringComparer.Ordinal);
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

        UpdateRules.Check(update, ticket);
        if (!_stored.ContainsKey(sent.Device))
        {
            // Should the write fail with its outcome unknown, the missing ticket makes the next call read the store again.
            _ticket = null;
            _stored[sent.Device] = (await store.WriteAsync(KeyOf(ticket, sent.Device), update, tag: null), update.Examples);
            _ticket = ticket;
        }

        return true;
    }

    public async Task<int[]> SealAsync(RoundTicket ticket)
    {
        await TurnToAsync(ticket);
        return [.. _stored.Values.Select(update => update.Examples)];
    }

    public async Task<RoundSum> SumAsync(RoundTicket ticket, double maxWeight)
    {
        await TurnToAsync(ticket);
        var sum = new RoundSum.Builder(ticket.Job, ticket.Weights);
        foreach (string device in _stored.Keys)
        {
            Update update = (await store.ReadAsync(KeyOf(ticket, device))).Value ?? throw new InvalidDataException($"The update of {device} has gone from the store.");
            sum.Add(device, update, ticket.DeltaOf(update), maxWeight);
        }

        return await Task.Run(sum.Build);
    }

    public async Task DiscardAsync(RoundTicket ticket)
    {
        await TurnToAsync(ticket);
        _ticket = null;
        await Task.WhenAll(_stored.Select(update => store.DeleteAsync(KeyOf(ticket, update.Key), update.Value.Tag)));
    }

    // The store has the last word: while a cluster changes, another activation may have taken an update.
    private async Task TurnToAsync(RoundTicket ticket)
    {
        bool sameRound = _ticket?.Round == ticket.Round && _ticket.Devices.SequenceEqual(ticket.Devices);
        (_open, _ticket) = (false, null);
        if (!sameRound)
        {
            _stored.Clear();
        }

        foreach (string device in ticket.Devices.Where(device => !_stored.ContainsKey(device)))
        {
            if (await store.ReadAsync(KeyOf(ticket, device)) is ({ } update, var tag))
            {
                _stored[device] = (tag, update.Examples);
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
