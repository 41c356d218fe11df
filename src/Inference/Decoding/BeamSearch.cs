using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Decoding;

/// <summary>CTC prefix beam search.</summary>
internal static class BeamSearch
{
    private const float Negligible = 1e-4f;

    public static int[] Decode(ColumnScores scores, int width = 8)
    {
        // A prefix is keyed by a string with one char for each class.
        Dictionary<string, Mass> beam = new() { [""] = new Mass(OnBlank: 1, OnCharacter: 0) };
        for (int column = 0; column < scores.Columns; column++)
        {
            Dictionary<string, Mass> extended = Extend(beam, scores[column]);
            beam = extended.OrderByDescending(entry => entry.Value.Total).Take(width).ToDictionary();
        }

        return [.. beam.MaxBy(entry => entry.Value.Total).Key];
    }

    private static Dictionary<string, Mass> Extend(Dictionary<string, Mass> beam, ReadOnlySpan<float> row)
    {
        Dictionary<string, Mass> extended = [];
        void Add(string prefix, double onBlank, double onCharacter)
        {
            Mass known = extended.GetValueOrDefault(prefix);
            extended[prefix] = new Mass(known.OnBlank + onBlank, known.OnCharacter + onCharacter);
        }

        foreach (var (prefix, mass) in beam)
        {
            int last = prefix.Length > 0 ? prefix[^1] : Alphabet.Blank;
            Add(prefix, mass.Total * row[Alphabet.Blank], mass.OnCharacter * row[last]);
            for (int symbol = 1; symbol < row.Length; symbol++)
            {
                if (row[symbol] > Negligible)
                {
                    // A doubled character needs a blank between.
                    double before = symbol == last ? mass.OnBlank : mass.Total;
                    Add(prefix + (char)symbol, 0, before * row[symbol]);
                }
            }
        }

        return extended;
    }

    /// <summary>The probability of the paths that spell a prefix, by what they end on.</summary>
    private readonly record struct Mass(double OnBlank, double OnCharacter)
    {
        public double Total => OnBlank + OnCharacter;
    }
}
