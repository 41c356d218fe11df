using FedOcr.Coordinator.Jobs;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.Photos;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Simulation;

/// <summary>Settings that a deployed job must state, but that can be read off the data when it is all on one machine.</summary>
internal static class DataDefaults
{
    private const int PhotosMeasured = 40;

    /// <summary>Fills in the alphabet and length, or the size at which a detector sees photos.</summary>
    public static JobSettings WithShapeOf(this JobSettings job, LabelSet labels)
    {
        if (ModelKind.Named(job.Model).Role != Role.Recognizer)
        {
            return job.Spec().PhotoSide is null ? job : job with { PhotoSide = job.PhotoSide ?? PhotoSideFor(labels) };
        }

        string[] texts = [.. labels.Rows.SelectMany(row => row.Lines()).Where(row => StickerSet.FaultOf(row) is null).Select(row => row.Text)];
        return texts.Length == 0
            ? throw new InputException($"{labels.Rows[0].Place}: {StickerSet.FaultOf(labels.Rows[0]) ?? "the photo has no labelled text."} No other row can be used either.")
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
            : (job with { ClientsPerRound = clients, Rounds = job.Rounds ?? job.RoundsFor(sites.Sum(site => site.Stickers.Count)) }).WithDefaults().Validated();
    }

    /// <summary>A pooled step takes a fifth of the stickers that a default round does.</summary>
    public static int PooledSteps(this JobSettings job, int stickers) => 5 * job.RoundsFor(stickers);

    // Up to 40 passes over the data; a small set is learnt in fewer. Past the upper limit, more rounds add little to so small a model.
    private static int RoundsFor(this JobSettings job, int stickers) => Math.Clamp(((stickers * ModelKind.Named(job.Model).ExampleCost) - 200) / 4, 30, 1000);

    private static int? PhotoSideFor(LabelSet labels)
    {
        var sample = labels with { Rows = [.. labels.Rows.Where((_, index) => index % (1 + (labels.Rows.Count / PhotosMeasured)) == 0)] };
        float[] sides =
        [
            .. from photo in StickerSet.Load(sample, new PhotoPreparation(PhotoPreparation.DefaultSide)).Stickers
               from line in photo.Label.Lines()
               let side = Math.Max(photo.Image.Width, photo.Image.Height) * LineFinder.GoodLineHeight / line.Outline!.Value.Height
               orderby side
               select side,
        ];
        return sides.Length == 0 ? null : (int)Math.Clamp(MathF.Round(sides[sides.Length / 2] / PhotoPreparation.SideStep) * PhotoPreparation.SideStep, 192, 1280);
    }
}
