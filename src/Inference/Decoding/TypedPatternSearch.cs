using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Decoding;

/// <summary>
/// Follows a pattern, which is written in typed order, through a line that may run from right to left. A first reading
/// tells in which order the columns were typed, and the search goes through them in that order.
/// </summary>
internal sealed class TypedPatternSearch(ColumnScores scores, Pattern pattern, TextOrder order, bool mergeRuns)
{
    // Stands between the stretches of two clusters, so that equal neighbours stay two characters.
    private static readonly Source Gap = new(-1, false);

    /// <summary>Texts that fit the pattern, in typed order.</summary>
    public IEnumerable<int[]> Candidates()
    {
        Source[] fromLeft = [.. Enumerable.Range(0, scores.Columns).Select(column => new Source(column, false))];
        Source[] fromRight = [.. fromLeft.Reverse().Select(source => source with { Mirrored = true })];
        foreach (Source[] route in RoutesFor(scores.BestPath()).Append(fromLeft).Append(fromRight))
        {
            if (Search(route) is not { } path)
            {
                continue;
            }

            yield return Alignments.Spell(path, mergeRuns);

            // Where the pattern turned a letter into a digit or back, the order changes too.
            if (Search(RoutesFor(AsShown(path, route)).First()) is { } corrected)
            {
                yield return Alignments.Spell(corrected, mergeRuns);
            }
        }
    }

    private IEnumerable<Source[]> RoutesFor(int[] path)
    {
        int[] bounds = BoundsOfCharacters(path);
        return order
            .Typings(Alignments.Spell(path, mergeRuns))
            .DistinctBy(typing => string.Join(' ', typing))
            .Select(typing => typing.SelectMany(cluster => Stretch(cluster, bounds).Append(Gap)).ToArray());
    }

    private static IEnumerable<Source> Stretch(Cluster cluster, int[] bounds)
    {
        IEnumerable<int> columns = Enumerable.Range(bounds[cluster.Start], bounds[cluster.End] - bounds[cluster.Start]);
        bool hasMarks = cluster.End - cluster.Start > 1;
        if (cluster.RightToLeft && !hasMarks)
        {
            columns = columns.Reverse();
        }

        return columns.Select(column => new Source(column, Mirrored: cluster.RightToLeft));
    }

    // Two characters share the blank columns between them.
    private int[] BoundsOfCharacters(int[] path)
    {
        List<int> bounds = [];
        int lastInk = -1;
        for (int column = 0; column < path.Length; column++)
        {
            if (path[column] == Alphabet.Blank)
            {
                continue;
            }

            if (!mergeRuns || column == 0 || path[column - 1] != path[column])
            {
                bounds.Add(lastInk < 0 ? 0 : (lastInk + 1 + column) / 2);
            }

            lastInk = column;
        }

        return [.. bounds, path.Length];
    }

    private int[]? Search(Source[] route)
    {
        var routed = new ColumnScores(new float[route.Length * scores.Classes], scores.Classes);
        foreach (var (step, source) in route.Index())
        {
            if (source == Gap)
            {
                routed[step][Alphabet.Blank] = 1;
                continue;
            }

            for (int symbol = 0; symbol < scores.Classes; symbol++)
            {
                routed[step][symbol] = scores[source.Column][ShownClass(symbol, source)];
            }
        }

        return PatternSearch.BestPath(routed, pattern, mergeRuns);
    }

    private int[] AsShown(int[] path, Source[] route)
    {
        int[] shown = new int[scores.Columns];
        foreach (var (symbol, source) in path.Zip(route).Where(step => step.Second != Gap))
        {
            shown[source.Column] = ShownClass(symbol, source);
        }

        return shown;
    }

    private int ShownClass(int symbol, Source source) => source.Mirrored ? order.Mirrored(symbol) : symbol;

    private readonly record struct Source(int Column, bool Mirrored);
}
