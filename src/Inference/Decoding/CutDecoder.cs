using System.Numerics.Tensors;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Decoding;

/// <summary>
/// The synthetic-pin paper's dynamic programme. It places character cells of limited width, without overlap, so that
/// each holds a confident character and has gaps (class 0) at its two cuts.
/// </summary>
/// <param name="MinWidth">The least distance between a cell's cuts, in columns; 2 or more.</param>
/// <param name="MaxWidth">The greatest such distance.</param>
/// <param name="Threshold">A further character is taken if it scores about this share of the others' mean.</param>
internal sealed record CutDecoder(int MinWidth, int MaxWidth, double Threshold = 0.7)
{
    /// <summary>What a set of cells is worth. Between a sum and a mean, it favours neither long nor short readings.</summary>
    public double Worth(double sum, int cells) => cells == 0 ? 0 : sum / Math.Pow(cells, Threshold);

    public static Cell CellBetween(ColumnScores scores, int left, int right)
    {
        var best = new Cell(left, right, Alphabet.Blank, -1, 0);
        for (int column = left + 1; column < right; column++)
        {
            int symbol = 1 + TensorPrimitives.IndexOfMax(scores[column][1..]);
            if (scores[column][symbol] > best.Probability)
            {
                best = best with { Symbol = symbol, Probability = scores[column][symbol] };
            }
        }

        return best with
        {
            Score = best.Probability + ((scores[left][Alphabet.Blank] + scores[right][Alphabet.Blank]) / 2.0),
        };
    }

    public List<Cell> Decode(ColumnScores scores)
    {
        int columns = scores.Columns;
        Cell[][] endingAt =
        [
            .. Enumerable
                .Range(0, columns)
                .Select(right =>
                    Enumerable
                        .Range(MinWidth, MaxWidth - MinWidth + 1)
                        .Where(width => width <= right)
                        .Select(width => CellBetween(scores, right - width, right))
                        .ToArray()
                ),
        ];

        // fewer[x] and current[x]: the best chain of count - 1 and of count cells that ends at or before column x.
        var empty = new Chain(null, null, 0);
        Chain?[] fewer = [.. Enumerable.Repeat(empty, columns)];
        var (best, bestWorth) = (empty, 0.0);
        for (int count = 1; count * MinWidth < columns; count++)
        {
            var current = new Chain?[columns];
            for (int right = 1; right < columns; right++)
            {
                current[right] = current[right - 1];
                foreach (Cell cell in endingAt[right])
                {
                    if (fewer[cell.Left] is { } before && before.Sum + cell.Score > (current[right]?.Sum ?? -1))
                    {
                        current[right] = new Chain(before, cell, before.Sum + cell.Score);
                    }
                }
            }

            if (current[^1] is { } whole && Worth(whole.Sum, count) > bestWorth)
            {
                (best, bestWorth) = (whole, Worth(whole.Sum, count));
            }

            fewer = current;
        }

        List<Cell> cells = [];
        for (Chain? link = best; link?.Last is { } cell; link = link.Before)
        {
            cells.Insert(0, cell);
        }

        return cells;
    }

    internal readonly record struct Cell(int Left, int Right, int Symbol, float Probability, double Score);

    private sealed record Chain(Chain? Before, Cell? Last, double Sum);
}
