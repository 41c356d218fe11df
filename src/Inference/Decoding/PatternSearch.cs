using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Decoding;

/// <summary>Viterbi search for the likeliest path whose text fits a pattern.</summary>
internal static class PatternSearch
{
    /// <summary>A class for each column, or null if the line is too short to hold any fitting text.</summary>
    public static int[]? BestPath(ColumnScores scores, Pattern pattern, bool mergeRuns)
    {
        // steps[state, symbol]: the best path so far that leaves the automaton in that state and ends on that class.
        int classes = scores.Classes;
        var steps = new Step?[pattern.States * classes];
        var next = new Step?[steps.Length];
        steps[0] = new Step(null, Alphabet.Blank, 0);
        double[] logs = new double[classes];
        for (int column = 0; column < scores.Columns; column++)
        {
            for (int symbol = 0; symbol < classes; symbol++)
            {
                logs[symbol] = Math.Log(scores[column][symbol]);
            }

            void Offer(int state, int symbol, Step? before)
            {
                if (
                    before is not null
                    && state != Pattern.Rejected
                    && before.Score + logs[symbol]
                        > (next[(state * classes) + symbol]?.Score ?? double.NegativeInfinity)
                )
                {
                    next[(state * classes) + symbol] = new Step(before, symbol, before.Score + logs[symbol]);
                }
            }

            for (int state = 0; state < pattern.States; state++)
            {
                var (best, second) = BestTwo(steps.AsSpan(state * classes, classes));
                Offer(state, Alphabet.Blank, best);
                for (int symbol = 1; best is not null && symbol < classes; symbol++)
                {
                    // Under CTC the same class again continues a character, so a new one must follow some other class.
                    Offer(pattern.Move(state, symbol), symbol, mergeRuns && best.Symbol == symbol ? second : best);
                    Offer(state, symbol, mergeRuns ? steps[(state * classes) + symbol] : null);
                }
            }

            (steps, next) = (next, steps);
            Array.Clear(next);
        }

        Step? last = steps
            .Where((_, index) => pattern.IsComplete(index / classes))
            .OfType<Step>()
            .MaxBy(step => step.Score);
        if (last is null)
        {
            return null;
        }

        int[] path = new int[scores.Columns];
        for (int column = path.Length - 1; column >= 0; column--, last = last.Before!)
        {
            path[column] = last.Symbol;
        }

        return path;
    }

    private static (Step? Best, Step? Second) BestTwo(ReadOnlySpan<Step?> steps)
    {
        Step? best = null,
            second = null;
        foreach (Step? step in steps)
        {
            if (step is not null && (second is null || step.Score > second.Score))
            {
                (best, second) = best is null || step.Score > best.Score ? (step, best) : (best, step);
            }
        }

        return (best, second);
    }

    private sealed record Step(Step? Before, int Symbol, double Score);
}
