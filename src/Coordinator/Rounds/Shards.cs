using FedOcr.Aggregation;
using FedOcr.Common;
using FedOcr.Coordinator.Jobs;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Rounds;

/// <summary>All of a job's aggregators, addressed as one.</summary>
internal sealed class Shards(IGrainFactory grains, JobSettings job, int weights)
{
    private const int DevicesPerShard = 64;
    private const int MaxShards = 64;

    /// <summary>Fixed for the life of a job: devices remember their shard, and sums are added in shard order. A robust rule needs all deltas in one place.</summary>
    public int Of(string device) =>
        job.Rule != RuleName.Mean
            ? 0
            : SeededRandom.For(0, device).Below(Math.Clamp(job.ClientsPerRound!.Value / DevicesPerShard, 1, MaxShards));

    /// <summary>Returns the devices whose update is already stored.</summary>
    public async Task<IEnumerable<string>> OpenAsync(Cohort cohort) =>
        (await Task.WhenAll(Parts(cohort).Select(part => part.Shard.OpenAsync(part.Ticket)))).SelectMany(devices =>
            devices
        );

    /// <summary>Stops taking updates. Returns the devices that sent more than an empty one, with their example counts.</summary>
    public async Task<Dictionary<string, int>> SealAsync(Cohort cohort) =>
        (await Task.WhenAll(Parts(cohort).Select(part => part.Shard.SealAsync(part.Ticket))))
            .SelectMany(claims => claims)
            .ToDictionary();

    public async Task<RoundSum> SumAsync(Cohort cohort)
    {
        Dictionary<string, int> claims = await SealAsync(cohort);

        // The noise of a private job hides one clipped delta, so there every device weighs 1.
        double maxWeight = job.Epsilon is not null ? 1 : WeightCap.For(claims.Values, job.MaxWeightRatio);
        var total = new RoundSum.Builder(job, WeightsIn(cohort));
        Array.ForEach(
            await Task.WhenAll(Parts(cohort).Select(part => part.Shard.SumAsync(part.Ticket, maxWeight))),
            total.Add
        );
        return total.Build();
    }

    public Task DiscardAsync(Cohort cohort) =>
        Task.WhenAll(Parts(cohort).Select(part => part.Shard.DiscardAsync(part.Ticket)));

    private int WeightsIn(Cohort cohort) => cohort.OnlyScores ? 0 : weights;

    private IEnumerable<(IAggregatorGrain Shard, RoundTicket Ticket)> Parts(Cohort cohort) =>
        cohort
            .Members.GroupBy(Of)
            .OrderBy(shard => shard.Key)
            .Select(shard =>
                (
                    grains.Aggregator(job.Name!, shard.Key),
                    new RoundTicket(
                        cohort.Round,
                        [.. shard.Intersect(cohort.Devices)],
                        WeightsIn(cohort),
                        job,
                        cohort.Stages?.Select(entered => shard.Intersect(entered).ToArray()).ToArray()
                    )
                )
            );
}
