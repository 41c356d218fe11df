using FedOcr.Coordinator.Storage;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Rounds;

/// <summary>One shard's stored updates. It remembers who has sent one in the current step; the updates themselves stay out of memory.</summary>
internal sealed class UpdateStore(RecordStore store, string job)
{
    private readonly SortedDictionary<string, Entry> _known = new(StringComparer.Ordinal);
    private RoundTicket? _loaded;

    public IEnumerable<string> Devices => _known.Keys;

    public Dictionary<string, int> Contributions() =>
        _known
            .Where(update => update.Value.Contributes)
            .ToDictionary(update => update.Key, update => update.Value.Examples);

    /// <summary>The store has the last word: while a cluster changes, another activation may have taken an update.</summary>
    public async Task LoadAsync(RoundTicket ticket)
    {
        if (
            (_loaded?.Round, _loaded?.Stage) != (ticket.Round, ticket.Stage)
            || !_loaded!.Devices.SequenceEqual(ticket.Devices)
        )
        {
            _known.Clear();
        }

        _loaded = ticket;
        foreach (string device in ticket.Devices.Where(device => !_known.ContainsKey(device)))
        {
            if (await store.ReadAsync(KeyOf(ticket.Round, ticket.Stage, device)) is ({ } update, var tag))
            {
                _known[device] = Entry.Of(update, tag);
            }
        }
    }

    public async Task AddAsync(RoundTicket ticket, string device, Update update)
    {
        if (!_known.ContainsKey(device))
        {
            _known[device] = Entry.Of(
                update,
                await store.WriteAsync(KeyOf(ticket.Round, ticket.Stage, device), update, tag: null)
            );
        }
    }

    public async Task<Update> ReadAsync(int round, Stage stage, string device) =>
        (await store.ReadAsync(KeyOf(round, stage, device))).Value
        ?? throw new InvalidDataException($"The update of {device} has gone from the store.");

    /// <summary>Whether an update for an earlier round is the retry of one that has been used and deleted.</summary>
    public async Task<bool> WasCountedAsync(RoundTicket ticket, string device, int round) =>
        round < ticket.Round && (await store.ReadAsync(LastCountedKey(device))).Value?[0] >= round;

    public async Task DeleteAsync(RoundTicket ticket)
    {
        for (int stage = (int)ticket.Stage; stage >= 0; stage--)
        {
            RoundTicket step = ticket.Stages is { } stages
                ? ticket with
                {
                    Devices = stages[stage],
                    Stages = stages[..(stage + 1)],
                }
                : ticket;
            await LoadAsync(step);
            _loaded = null;
            await Task.WhenAll(
                _known.Select(async update =>
                {
                    await (
                        ticket.Job.Strategy == StrategyName.FedBuff
                            ? store.ReplaceAsync(LastCountedKey(update.Key), [update.Value.Round])
                            : Task.CompletedTask
                    );
                    await store.DeleteAsync(KeyOf(step.Round, step.Stage, update.Key), update.Value.Tag);
                })
            );
        }
    }

    private RecordKey<Update> KeyOf(int round, Stage stage, string device) =>
        new("update", $"{job}/{round}/{(int)stage}/{device}");

    private RecordKey<int[]> LastCountedKey(string device) => new("last-counted", $"{job}/{device}");

    private sealed record Entry(string? Tag, int Round, int Examples, bool Contributes)
    {
        public static Entry Of(Update update, string? tag) =>
            new(tag, update.Round, update.Examples, update.Examples > 0 || update.Parts is not null);
    }
}
