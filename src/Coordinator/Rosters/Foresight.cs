namespace FedOcr.Coordinator.Rosters;

/// <summary>
/// Remembers which of the coming draws leave a device out, so that its name is hashed once for each round. It changes
/// no draw, and can be lost at any time.
/// </summary>
internal sealed class Foresight
{
    private readonly Dictionary<string, Spell> _spells = [];

    /// <summary>How many rounds in a row leave the device out, from that draw on, up to a limit.</summary>
    public int RoundsWithout(string device, Draw first, int limit)
    {
        int rounds = KnownRoundsWithout(device, first);
        while (rounds < limit && !first.Later(rounds).Picks(device))
        {
            rounds++;
        }

        _spells[device] = new Spell(first, EndRound: first.Round + rounds);
        return Math.Min(rounds, limit);
    }

    public bool MayPick(string device, Draw draw) => KnownRoundsWithout(device, draw) == 0;

    public void Forget(string device) => _spells.Remove(device);

    public void Clear() => _spells.Clear();

    private int KnownRoundsWithout(string device, Draw draw)
    {
        if (!_spells.TryGetValue(device, out Spell spell))
        {
            return 0;
        }

        // A smaller share picks only some of those that a larger one picks.
        Draw seen = spell.First;
        bool applies = draw.Seed == seen.Seed && draw.Share <= seen.Share && draw.Round >= seen.Round;
        return applies ? Math.Max(0, spell.EndRound - draw.Round) : 0;
    }

    private readonly record struct Spell(Draw First, int EndRound);
}
