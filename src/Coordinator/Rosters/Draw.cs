using FedOcr.Aggregation.Privacy;
using FedOcr.Common;

namespace FedOcr.Coordinator.Rosters;

/// <summary>
/// Picks about a share of the devices. It decides for each device alone, so any branch of a roster can pick its own.
/// </summary>
/// <param name="Share">The chance of each device.</param>
/// <param name="Seed">The job's seed, or null for a sample that nobody can foresee.</param>
/// <param name="Round">With the seed, the round.</param>
[GenerateSerializer, Immutable, Alias("draw")]
internal sealed record Draw(double Share, long? Seed = null, int Round = 0)
{
    private const double SafeDeviations = 4;

    public static Draw Everyone { get; } = new(Share: 1);

    /// <summary>A draw that picks fewer than <paramref name="count"/> devices about once in 30,000 times.</summary>
    public static Draw OfAtLeast(int count, int fleet, long seed, int round)
    {
        double expected = count + (SafeDeviations * (Math.Sqrt(count) + 1));
        return new Draw(Math.Min(1, expected / fleet), seed, round);
    }

    public Draw Later(int rounds) => this with { Round = Round + rounds };

    public string[] From(IReadOnlyCollection<string> devices) =>
        Seed is null && Share < 1 ? SecretRandom.PoissonSample(devices, Share) : [.. devices.Where(Picks)];

    public bool Picks(string device) => Share >= 1 || RankOf(device) < Share * ulong.MaxValue;

    /// <summary>A round takes the devices of the lowest ranks.</summary>
    public ulong RankOf(string device) => SeededRandom.For(Seed!.Value, $"select {device}", Round).NextBits();
}
