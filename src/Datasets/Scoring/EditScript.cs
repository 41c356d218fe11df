namespace FedOcr.Datasets.Scoring;

/// <summary>A label's character and what was read in its place. A side is null where a character was dropped or added.</summary>
internal readonly record struct CharacterPair(string? Expected, string? Read)
{
    public bool IsRight => Expected == Read;
}

internal static class EditScript
{
    /// <summary>Pairs the characters up with the fewest edits (Levenshtein).</summary>
    public static List<CharacterPair> Align(string expected, string read)
    {
        string[] want = [.. expected.EnumerateRunes().Select(rune => rune.ToString())];
        string[] got = [.. read.EnumerateRunes().Select(rune => rune.ToString())];
        int[,] edits = new int[want.Length + 1, got.Length + 1];
        int Diagonal(int i, int j) => edits[i - 1, j - 1] + (want[i - 1] == got[j - 1] ? 0 : 1);
        for (int i = 0; i <= want.Length; i++)
        {
            for (int j = 0; j <= got.Length; j++)
            {
                edits[i, j] =
                    i == 0 || j == 0 ? i + j : Math.Min(Diagonal(i, j), 1 + Math.Min(edits[i - 1, j], edits[i, j - 1]));
            }
        }

        List<CharacterPair> pairs = [];
        for (int i = want.Length, j = got.Length; i + j > 0; )
        {
            pairs.Add(
                i > 0 && j > 0 && edits[i, j] == Diagonal(i, j) ? new(want[--i], got[--j])
                : i > 0 && edits[i, j] == edits[i - 1, j] + 1 ? new(want[--i], null)
                : new(null, got[--j])
            );
        }

        pairs.Reverse();
        return pairs;
    }
}
