using FedOcr.Inference.ModelFiles;

namespace FedOcr.Training.Tasks;

/// <summary>Connectionist temporal classification (Graves et al. 2006), for one line.</summary>
internal static class Ctc
{
    private const double Impossible = double.NegativeInfinity;

    // A term this far below the largest adds nothing to a sum of doubles.
    private const double Vanishing = -37;

    /// <summary>
    /// Returns the negative log-probability of the text, and writes its derivative times <paramref name="weight"/>.
    /// A text that does not fit in the columns teaches nothing.
    /// </summary>
    public static double Evaluate(
        ReadOnlySpan<float> logits,
        int classes,
        int[] text,
        double weight,
        Span<float> gradient
    )
    {
        var (probabilities, logarithms) = CrossEntropy.Softmax(logits, classes);
        int[] states = WithBlanks(text);
        int columns = logits.Length / classes;
        double[] before = Reach(logarithms, classes, states, backwards: false);
        double[] after = Reach(logarithms, classes, [.. states.Reverse()], backwards: true);
        double total = LogSum(before[^1], states.Length > 1 ? before[^2] : Impossible, Impossible);
        if (total == Impossible)
        {
            return 0;
        }

        // The derivative is each class's probability, less the share of the paths that go through it.
        for (int column = 0; column < columns; column++)
        {
            for (int state = 0; state < states.Length; state++)
            {
                int cell = (column * states.Length) + state;
                int score = (column * classes) + states[state];
                double share = before[cell] + after[^(cell + 1)] - logarithms[score] - total;
                probabilities[score] -= share > 2 * Vanishing ? Math.Exp(share) : 0;
            }
        }

        CrossEntropy.Narrow(probabilities, weight, gradient);
        return -total;
    }

    private static int[] WithBlanks(int[] text)
    {
        int[] states = new int[(2 * text.Length) + 1];
        for (int state = 0; state < states.Length; state++)
        {
            states[state] = state % 2 == 1 ? text[state / 2] : Alphabet.Blank;
        }

        return states;
    }

    /// <summary>
    /// The log-probability of all paths that stand in each state after each column, as [columns, states].
    /// </summary>
    private static double[] Reach(double[] logarithms, int classes, int[] states, bool backwards)
    {
        int columns = logarithms.Length / classes;
        double[] reach = new double[columns * states.Length];
        for (int step = 0; step < columns; step++)
        {
            int column = backwards ? columns - 1 - step : step;
            for (int state = 0; state < states.Length; state++)
            {
                double start = state < 2 ? 0 : Impossible;
                double arriving = step == 0 ? start : Arriving(reach.AsSpan((step - 1) * states.Length), states, state);
                reach[(step * states.Length) + state] = arriving + logarithms[(column * classes) + states[state]];
            }
        }

        return reach;
    }

    // A path stays, moves on, or skips the blank between two different characters.
    private static double Arriving(ReadOnlySpan<double> last, int[] states, int state)
    {
        bool canSkip = state >= 2 && states[state] != states[state - 2];
        return LogSum(last[state], state >= 1 ? last[state - 1] : Impossible, canSkip ? last[state - 2] : Impossible);
    }

    private static double LogSum(double first, double second, double third)
    {
        double largest = Math.Max(first, Math.Max(second, third));
        if (largest == Impossible)
        {
            return Impossible;
        }

        double sum = Share(first - largest) + Share(second - largest) + Share(third - largest);
        return sum == 1 ? largest : largest + Math.Log(sum);
    }

    private static double Share(double logarithm) =>
        logarithm switch
        {
            0 => 1,
            < Vanishing => 0,
            _ => Math.Exp(logarithm),
        };
}
