using FedOcr.Datasets.Labels;
using FedOcr.Inference.Photos;

namespace FedOcr.Datasets.Scoring;

/// <summary>
/// A labelled line and the index of the find that covers it. A side is null for a miss or a false find.
/// </summary>
internal readonly record struct RegionMatch(Region? Labelled, int? Found)
{
    private const float LeastOverlap = 0.5f;

    /// <summary>
    /// Pairs them one to one, as ICDAR 2015 does. Finds that lie mostly in an ignored region are left out.
    /// </summary>
    public static List<RegionMatch> Of(IReadOnlyList<Region> regions, IReadOnlyList<Quad> found)
    {
        List<RegionMatch> matches = [];
        HashSet<int> free = [.. Enumerable.Range(0, found.Count)];
        foreach (Region region in regions.Where(region => !region.IsIgnored))
        {
            int? best = BestCover(region, found, free);
            if (best is int taken)
            {
                free.Remove(taken);
            }

            matches.Add(new RegionMatch(region, best));
        }

        IEnumerable<int> falseFinds = free.Where(index => !IsIgnored(found[index], regions));
        return [.. matches, .. falseFinds.Select(index => new RegionMatch(Labelled: null, index))];
    }

    /// <summary>Scores a line as if it were a character, so that one scorecard serves every model.</summary>
    public CharacterPair AsPair() => new(Labelled is null ? null : "line", Found is null ? null : "line");

    private static int? BestCover(Region region, IReadOnlyList<Quad> found, HashSet<int> free)
    {
        int? best = null;
        float bestOverlap = 0;
        foreach (int index in free)
        {
            float overlap = found[index].Overlap(region.Outline);
            if (overlap >= LeastOverlap && overlap > bestOverlap)
            {
                best = index;
                bestOverlap = overlap;
            }
        }

        return best;
    }

    private static bool IsIgnored(Quad find, IReadOnlyList<Region> regions) =>
        regions.Any(region => region.IsIgnored && find.AreaSharedWith(region.Outline) > LeastOverlap * find.Area);
}

/// <summary>How well lines were found.</summary>
internal sealed record DetectionScores(double Precision, double Recall, double F)
{
    public Figure[] Figures() =>
        [new("precision", "Precision", Precision), new("recall", "Recall", Recall), new("f", "F at IoU 0.5", F)];

    public static DetectionScores Of(IEnumerable<CharacterPair> matches)
    {
        CharacterPair[] all = [.. matches];
        int right = all.Count(match => match.IsRight);
        int found = all.Count(match => match.Read is not null);
        int labelled = all.Count(match => match.Expected is not null);
        return new(
            Precision: (double)right / Math.Max(1, found),
            Recall: (double)right / Math.Max(1, labelled),
            F: 2.0 * right / Math.Max(1, found + labelled)
        );
    }
}
