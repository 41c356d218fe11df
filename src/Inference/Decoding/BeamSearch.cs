using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Decoding;

/// <summary>CTC prefix beam search.</summary>
internal static class BeamSearch
{
    private const float Negligible = 1e-4f;

    public static int[] Decode(ColumnScores scores, int width = 8)
    {
        // A prefix is keyed by a string with one char for each class.
        Dictionary<string, (double OnBlank, double OnCharacter)> beam = new() { [""] = (1, 0) };
        for (int column = 0; column < scores.Columns; column++)
        {
            Dictionary<string, (double OnBlank, double OnCharacter)> next = [];
            void Add(string prefix, double onBlank, double onCharacter)
            {
                var mass = next.GetValueOrDefault(prefix);
                next[prefix] = (mass.OnBlank + onBlank, mass.OnCharacter + onCharacter);
            }

            ReadOnlySpan<float> row = scores[column];
            foreach (var (prefix, (onBlank, onCharacter)) in beam)
            {
                int last = prefix.Length > 0 ? prefix[^1] : Alphabet.Blank;
                Add(prefix, (onBlank + onCharacter) * row[Alphabet.Blank], onCharacter * row[last]);
                for (int symbol = 1; symbol < row.Length; symbol++)
                {
                    if (row[symbol] > Negligible)
                    {
                        Add(prefix + (char)symbol, 0, (symbol == last ? onBlank : onBlank + onCharacter) * row[symbol]);
                    }
                }
            }

            beam = next.OrderByDescending(entry => entry.Value.OnBlank + entry.Value.OnCharacter)
                .Take(width)
                .ToDictionary();
        }

        return [.. beam.MaxBy(entry => entry.Value.OnBlank + entry.Value.OnCharacter).Key];
    }
}
