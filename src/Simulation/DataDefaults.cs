using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Simulation;

/// <summary>Settings that a deployed job must state, but that can be read off the data when it is all on one machine.</summary>
internal static class DataDefaults
{
    public static JobSettings WithAlphabetAndLength(this JobSettings job, LabelSet labels)
    {
        string[] texts = [.. labels.Rows.Where(row => StickerSet.FaultOf(row) is null).Select(row => row.Text)];
        return texts.Length == 0
            ? throw new InputException($"{labels.Rows[0].Place}: {StickerSet.FaultOf(labels.Rows[0])} No other row can be used either.")
            : job with
            {
                Alphabet = job.Alphabet ?? string.Concat(texts.SelectMany(text => text.EnumerateRunes()).Distinct()),
                MaxLength = job.MaxLength ?? texts.Max(text => text.EnumerateRunes().Count()),
            };
    }

    /// <summary>Fills in every default, with enough rounds for the amount of data.</summary>
    public static JobSettings WithBudgetFor(this JobSettings job, IReadOnlyList<Site> sites)
    {
        // FedBuff gains nothing if its buffer waits for everyone.
        int clients = job.ClientsPerRound ?? Math.Min(job.Strategy == StrategyName.FedBuff ? (sites.Count + 1) / 2 : sites.Count, JobDefaults.ClientsPerRound);
        return clients > sites.Count
            ? throw new InputException($"'clientsPerRound' is {clients}, and there are only {sites.Count} clients. Lower it, or split the data with --clients.")
            : (job with { ClientsPerRound = clients, Rounds = job.Rounds ?? Rounds(sites.Sum(site => site.Stickers.Count)) }).WithDefaults().Validated();
    }

    /// <summary>A pooled step takes a fifth of the stickers that a default round does.</summary>
    public static int PooledSteps(int stickers) => 5 * Rounds(stickers);

    // Up to 40 passes over the data; a small set is learnt in fewer. Past the upper limit, more rounds add little to so small a model.
    private static int Rounds(int stickers) => Math.Clamp((stickers - 200) / 4, 30, 1000);
}
