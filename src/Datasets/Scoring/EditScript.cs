namespace FedOcr.Datasets.Scoring;

/// <summary>
/// A label's character and what was read in its place. A side is null where a character was dropped or added.
/// </summary>
internal readonly record struct CharacterPair(string? Expected, string? Read)
{
    public bool IsRight => Expected == Read;
}

internal static class EditScript
{
    /// <summary>Pairs the characters up with the fewest edits (Levenshtein).</summary>
    public static List<CharacterPair> Align(string expected, string read)
    {
        string[] want = Characters(expected);
        string[] got = Characters(read);

        // edits[i, j] is the cost of turning the first i wanted characters into the first j that were read.
        int[,] edits = new int[want.Length + 1, got.Length + 1];
        int Paired(int i, int j) => edits[i - 1, j - 1] + (want[i - 1] == got[j - 1] ? 0 : 1);
        int Dropped(int i, int j) => edits[i - 1, j] + 1;
        int Added(int i, int j) => edits[i, j - 1] + 1;
        int Cheapest(int i, int j) => Math.Min(Paired(i, j), Math.Min(Dropped(i, j), Added(i, j)));

        for (int i = 0; i <= want.Length; i++)
        {
            for (int j = 0; j <= got.Length; j++)
            {
                edits[i, j] = i == 0 || j == 0 ? i + j : Cheapest(i, j);
            }
        }

        // Walks back from the end, along the steps that gave each cost.
        List<CharacterPair> pairs = [];
        for (int i = want.Length, j = got.Length; i + j > 0; )
        {
            if (i > 0 && j > 0 && edits[i, j] == Paired(i, j))
            {
                i--;
                j--;
                pairs.Add(new(want[i], got[j]));
            }
            else if (i > 0 && edits[i, j] == Dropped(i, j))
            {
                i--;
                pairs.Add(new(want[i], Read: null));
            }
            else
            {
                j--;
                pairs.Add(new(Expected: null, got[j]));
            }
        }

        pairs.Reverse();
        return pairs;
    }

    private static string[] Characters(string text) => [.. text.EnumerateRunes().Select(rune => rune.ToString())];
}
