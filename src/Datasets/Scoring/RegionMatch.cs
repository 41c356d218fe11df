using FedOcr.Datasets.Labels;
using FedOcr.Inference.Photos;

namespace FedOcr.Datasets.Scoring;

/// <summary>A labelled line and the index of the find that covers it. A side is null for a miss or a false find.</summary>
internal readonly record struct RegionMatch(Region? Labelled, int? Found)
{
    private const float LeastOverlap = 0.5f;

    /// <summary>Pairs them one to one, as ICDAR 2015 does. Finds that lie mostly in an ignored region are left out.</summary>
    public static List<RegionMatch> Of(IReadOnlyList<Region> regions, IReadOnlyList<Quad> found)
    {
        List<RegionMatch> matches = [];
        HashSet<int> free = [.. Enumerable.Range(0, found.Count)];
        foreach (Region region in regions.Where(region => !region.IsIgnored))
        {
            int? best = free.Select(index => (Index: (int?)index, Overlap: found[index].Overlap(region.Outline)))
                .Where(candidate => candidate.Overlap >= LeastOverlap)
                .DefaultIfEmpty()
                .MaxBy(candidate => candidate.Overlap)
                .Index;
            free.Remove(best ?? -1);
            matches.Add(new RegionMatch(region, best));
        }

        bool IsIgnored(Quad outline) =>
            regions.Any(region =>
                region.IsIgnored && outline.AreaSharedWith(region.Outline) > LeastOverlap * outline.Area
            );
        return
        [
            .. matches,
            .. free.Where(index => !IsIgnored(found[index])).Select(index => new RegionMatch(null, index)),
        ];
    }

    /// <summary>Scores a line as if it were a character, so that one scorecard serves every model.</summary>
    public CharacterPair AsPair() => new(Labelled is null ? null : "line", Found is null ? null : "line");
}

/// <summary>How well lines were found.</summary>
internal sealed record DetectionScores(double Precision, double Recall, double F)
{
    public Figure[] Figures() =>
        [new("precision", "Precision", Precision), new("recall", "Recall", Recall), new("f", "F at IoU 0.5", F)];

    public static DetectionScores Of(IEnumerable<CharacterPair> matches)
    {
        CharacterPair[] all = [.. matches];
        var (right, found, labelled) = (
            all.Count(match => match.IsRight),
            all.Count(match => match.Read is not null),
            all.Count(match => match.Expected is not null)
        );
        return new(
            (double)right / Math.Max(1, found),
            (double)right / Math.Max(1, labelled),
            2.0 * right / Math.Max(1, found + labelled)
        );
    }
}
