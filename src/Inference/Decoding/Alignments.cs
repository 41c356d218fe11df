using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Decoding;

/// <summary>The relation between a class for every column and the text they spell (CTC, Graves et al. 2006).</summary>
internal static class Alignments
{
    /// <summary>Drops blanks. Under CTC, but not with slots, a run of one class is one character.</summary>
    public static int[] Spell(int[] path, bool mergeRuns)
    {
        List<int> text = [];
        int previous = Alphabet.Blank;
        foreach (int symbol in path)
        {
            bool continuesRun = mergeRuns && symbol == previous;
            if (symbol != Alphabet.Blank && !continuesRun)
            {
                text.Add(symbol);
            }

            previous = symbol;
        }

        return [.. text];
    }

    /// <summary>The fewest columns that can spell the text: a doubled character needs a blank between.</summary>
    public static int ColumnsNeeded(int[] text) =>
        text.Length + text.Where((symbol, i) => i > 0 && text[i - 1] == symbol).Count();

    /// <summary>The probability of the text, summed over every path that spells it.</summary>
    public static double Probability(ColumnScores scores, int[] text, bool mergeRuns)
    {
        // After each column: the mass of paths that have spelled i characters and now stand on a blank, or on character
        // i.
        double[] onBlank = new double[text.Length + 1];
        double[] onCharacter = new double[text.Length + 1];
        onBlank[0] = 1;
        for (int column = 0; column < scores.Columns; column++)
        {
            ReadOnlySpan<float> row = scores[column];
            for (int i = text.Length; i >= 0; i--)
            {
                onBlank[i] = (onBlank[i] + onCharacter[i]) * row[Alphabet.Blank];
                if (i > 0)
                {
                    bool needsBlank = mergeRuns && i > 1 && text[i - 1] == text[i - 2];
                    double continued = mergeRuns ? onCharacter[i] : 0;
                    double afterCharacter = needsBlank ? 0 : onCharacter[i - 1];
                    onCharacter[i] = (continued + onBlank[i - 1] + afterCharacter) * row[text[i - 1]];
                }
            }
        }

        return Math.Min(1, onBlank[^1] + onCharacter[^1]);
    }
}
