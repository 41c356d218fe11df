using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.Photos;

namespace FedOcr.Datasets.Scoring;

/// <summary>How well whole photos were read, end to end.</summary>
/// <param name="Lines">Each labelled line against the reading of the find that covers it.</param>
/// <param name="Detection">Null unless the labels say where the lines stand.</param>
/// <param name="Photos">How many photos were read.</param>
/// <param name="BestLineAccuracy">Of the photos with text, the share whose most confident line is one of the labelled ones.</param>
internal sealed record PhotoScores(Scorecard Lines, DetectionScores? Detection, int Photos, double BestLineAccuracy)
{
    private static readonly Reading Nothing = new("", 0);

    /// <summary>A row that cannot be loaded stops the scoring, unless <paramref name="skipping"/> is there to hear of it.</summary>
    public static PhotoScores Of(
        PhotoReader reader,
        LabelSet labels,
        bool countSpaces,
        Action<string>? skipping,
        CancellationToken cancellation
    )
    {
        var results = labels
            .Rows.AsParallel()
            .AsOrdered()
            .WithCancellation(cancellation)
            .Select(row => Read(reader, row))
            .ToArray();
        foreach (string problem in results.Select(result => result.Problem).OfType<string>())
        {
            (skipping ?? throw new InputException(problem))(problem);
        }

        List<ScoredLine> lines = [];
        List<RegionMatch> matches = [];
        List<bool> bestLines = [];
        foreach (var (row, found, _) in results.Where(result => result.Problem is null))
        {
            Reading best = found.MaxBy(line => line.Reading.Confidence)?.Reading ?? Nothing;
            ScoredLine[] againstBest = [.. row.Lines().Select(line => ScoredLine.Of(line, best, countSpaces))];
            bestLines.AddRange(againstBest.Length > 0 ? [againstBest.Any(line => line.IsRight)] : []);
            if (row.Regions is null || found.Any(line => line.Outline is null))
            {
                lines.AddRange(againstBest);
                continue;
            }

            // Matches come in the order of the labelled lines.
            List<RegionMatch> inPhoto = RegionMatch.Of(row.Regions, [.. found.Select(line => line.Outline!.Value)]);
            matches.AddRange(inPhoto);
            lines.AddRange(
                row.Lines()
                    .Zip(inPhoto, (line, match) =>
                        ScoredLine.Of(line, match.Found is int index ? found[index].Reading : Nothing, countSpaces)
                    )
            );
        }

        return new PhotoScores(
            new Scorecard(lines),
            matches.Count > 0 ? DetectionScores.Of(matches.Select(match => match.AsPair())) : null,
            results.Count(result => result.Problem is null),
            (double)bestLines.Count(right => right) / Math.Max(1, bestLines.Count)
        );
    }

    private static (LabelRow Row, FoundLine[] Found, string? Problem) Read(PhotoReader reader, LabelRow row)
    {
        try
        {
            FoundLine[] found = StickerSet.FaultOf(row) is { } fault
                ? throw new InputException(fault)
                : ImageDecoder.Load(row.ImagePath, reader.Find);
            return (row, Array.ConvertAll(found, line => line with { Image = new GrayImage(0, 0, []) }), null);
        }
        catch (InputException e)
        {
            return (row, [], $"{row.Place}: {e.Message}");
        }
    }
}
