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
    /// <summary>
    /// What a set of cells is worth. Between a sum and a mean, it favours neither long nor short readings.
    /// </summary>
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

        double gaps = (scores[left][Alphabet.Blank] + scores[right][Alphabet.Blank]) / 2.0;
        return best with { Score = best.Probability + gaps };
    }

    public List<Cell> Decode(ColumnScores scores)
    {
        int columns = scores.Columns;
        Cell[][] endingAt = [.. Enumerable.Range(0, columns).Select(right => CellsEndingAt(scores, right))];

        var best = new Chain(null, null, 0);
        double bestWorth = 0;

        // chains[x]: the best chain of so many cells that ends at or before column x.
        Chain?[] chains = [.. Enumerable.Repeat(best, columns)];
        for (int count = 1; count * MinWidth < columns; count++)
        {
            chains = WithOneMoreCell(chains, endingAt);
            if (chains[^1] is { } whole && Worth(whole.Sum, count) > bestWorth)
            {
                best = whole;
                bestWorth = Worth(whole.Sum, count);
            }
        }

        return CellsOf(best);
    }

    private Cell[] CellsEndingAt(ColumnScores scores, int right)
    {
        IEnumerable<int> widths = Enumerable.Range(MinWidth, MaxWidth - MinWidth + 1).Where(width => width <= right);
        return [.. widths.Select(width => CellBetween(scores, right - width, right))];
    }

    private static Chain?[] WithOneMoreCell(Chain?[] shorter, Cell[][] endingAt)
    {
        var longer = new Chain?[shorter.Length];
        for (int right = 1; right < longer.Length; right++)
        {
            longer[right] = longer[right - 1];
            foreach (Cell cell in endingAt[right])
            {
                double sumToBeat = longer[right]?.Sum ?? -1;
                if (shorter[cell.Left] is { } before && before.Sum + cell.Score > sumToBeat)
                {
                    longer[right] = new Chain(before, cell, before.Sum + cell.Score);
                }
            }
        }

        return longer;
    }

    private static List<Cell> CellsOf(Chain chain)
    {
        List<Cell> cells = [];
        for (Chain? link = chain; link?.Last is { } cell; link = link.Before)
        {
            cells.Insert(0, cell);
        }

        return cells;
    }

    internal readonly record struct Cell(int Left, int Right, int Symbol, float Probability, double Score);

    private sealed record Chain(Chain? Before, Cell? Last, double Sum);
}
