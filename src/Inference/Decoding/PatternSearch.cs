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
                if (before is null || state == Pattern.Rejected)
                {
                    return;
                }

                ref Step? known = ref next[(state * classes) + symbol];
                double score = before.Score + logs[symbol];
                if (score > (known?.Score ?? double.NegativeInfinity))
                {
                    known = new Step(before, symbol, score);
                }
            }

            for (int state = 0; state < pattern.States; state++)
            {
                var (best, second) = BestTwo(steps.AsSpan(state * classes, classes));
                if (best is null)
                {
                    continue;
                }

                Offer(state, Alphabet.Blank, best);
                for (int symbol = 1; symbol < classes; symbol++)
                {
                    // Under CTC the same class again continues a character, so a new one must follow some other class.
                    Step? beforeNew = mergeRuns && best.Symbol == symbol ? second : best;
                    Offer(pattern.Move(state, symbol), symbol, beforeNew);
                    if (mergeRuns)
                    {
                        Offer(state, symbol, steps[(state * classes) + symbol]);
                    }
                }
            }

            (steps, next) = (next, steps);
            Array.Clear(next);
        }

        Step? last = steps
            .Where((_, index) => pattern.IsComplete(index / classes))
            .OfType<Step>()
            .MaxBy(step => step.Score);
        return last is null ? null : PathTo(last, scores.Columns);
    }

    private static int[] PathTo(Step last, int columns)
    {
        int[] path = new int[columns];
        Step step = last;
        for (int column = columns - 1; column >= 0; column--)
        {
            path[column] = step.Symbol;
            step = step.Before!;
        }

        return path;
    }

    private static (Step? Best, Step? Second) BestTwo(ReadOnlySpan<Step?> steps)
    {
        Step? best = null;
        Step? second = null;
        foreach (Step? step in steps)
        {
            if (step is null)
            {
                continue;
            }

            if (best is null || step.Score > best.Score)
            {
                second = best;
                best = step;
            }
            else if (second is null || step.Score > second.Score)
            {
                second = step;
            }
        }

        return (best, second);
    }

    private sealed record Step(Step? Before, int Symbol, double Score);
}
