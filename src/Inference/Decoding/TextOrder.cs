using System.Text;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Decoding;

/// <summary>A character with its marks, by its place among the classes of a line.</summary>
internal readonly record struct Cluster(int Start, int End, bool RightToLeft = false);

/// <summary>
/// Converts classes between the order in which people type a line and the order in which it is shown, from left to
/// right, which is the order that a network sees. Marks follow their letter in both.
/// </summary>
internal sealed class TextOrder
{
    private const string MirrorPairs = "()[]{}<>«»‹›≤≥";
    private const int Refinements = 5;

    private readonly Rune[] _characters;
    private readonly BidiClass[] _kinds;
    private readonly int[] _mirrored;

    public TextOrder(Alphabet alphabet)
    {
        _characters = [Rune.ReplacementChar, .. alphabet.Characters];
        _kinds = Array.ConvertAll(_characters, BidiClasses.Of);
        _mirrored = [.. Enumerable.Range(0, alphabet.Classes)];

        // A bracket whose partner is not in the alphabet stands for both shapes.
        foreach (int[] pair in alphabet.Encode(MirrorPairs).Chunk(2).Where(pair => !pair.Contains(Alphabet.Blank)))
        {
            _mirrored[pair[0]] = pair[1];
            _mirrored[pair[1]] = pair[0];
        }
    }

    public static bool Matters(Alphabet alphabet) =>
        alphabet.Characters.Any(character => Rune.IsLetter(character) && BidiClasses.Of(character).IsRightToLeft());

    public int Mirrored(int symbol) => _mirrored[symbol];

    /// <summary>
    /// The ways to show a typed line. Its first letter sets its direction, but a mixed line that starts with a Latin
    /// word may also come from a right-to-left page.
    /// </summary>
    public int[][] Shown(int[] typed)
    {
        bool rightToLeft = KindsOf(typed).FirstOrDefault(BidiClasses.IsLetter).IsRightToLeft();
        if (rightToLeft || !KindsOf(typed).Any(BidiClasses.IsRightToLeft))
        {
            return [Show(typed, rightToLeft)];
        }

        return [Show(typed, rightToLeft: false), Show(typed, rightToLeft: true)];
    }

    public int[] Typed(int[] shown) => Arranged(shown, Typings(shown).First());

    /// <summary>
    /// The clusters of a shown line in each order in which they may have been typed, the likeliest first.
    /// </summary>
    public IEnumerable<Cluster[]> Typings(int[] shown)
    {
        // The algorithm has no inverse, though it mostly undoes itself. So refine a guess until it shows as the line.
        Cluster[] fromLeft = ClustersOf(shown);
        Cluster[] fromRight = [.. fromLeft.Reverse().Select(cluster => cluster with { RightToLeft = true })];
        bool likelier = SeemsRightToLeft(shown);
        foreach (bool rightToLeft in (bool[])[likelier, !likelier])
        {
            foreach (Cluster[] start in (Cluster[][])[Reordered(shown, rightToLeft), fromRight])
            {
                Cluster[] guess = start;
                for (int i = 0; i < Refinements; i++)
                {
                    if (Show(Arranged(shown, guess), rightToLeft).SequenceEqual(shown))
                    {
                        yield return guess;
                        break;
                    }

                    guess = Refined(Arranged(shown, guess), fromLeft, rightToLeft);
                }
            }
        }

        // A misreading can be a line that no typing gives.
        yield return Reordered(shown, likelier);
    }

    private bool SeemsRightToLeft(int[] shown)
    {
        BidiClass[] letters = [.. KindsOf(shown).Where(BidiClasses.IsLetter)];
        return letters.Length > 0 && (letters[0].IsRightToLeft() || letters[^1].IsRightToLeft());
    }

    // Puts each shown cluster where the guess has the character that would be shown in its place.
    private Cluster[] Refined(int[] guess, Cluster[] shown, bool rightToLeft)
    {
        int[] levels = LevelsOf(guess, ClustersOf(guess), rightToLeft);
        if (levels.Length != shown.Length)
        {
            // A stray mark at the line's start has moved behind a letter.
            return shown;
        }

        var typed = new Cluster[shown.Length];
        foreach (var (place, index) in BidiLevels.Order(levels).Index())
        {
            typed[index] = shown[place] with { RightToLeft = int.IsOddInteger(levels[index]) };
        }

        return typed;
    }

    private int[] Show(int[] typed, bool rightToLeft) => Arranged(typed, Reordered(typed, rightToLeft));

    private Cluster[] Reordered(int[] line, bool rightToLeft)
    {
        Cluster[] clusters = ClustersOf(line);
        int[] levels = LevelsOf(line, clusters, rightToLeft);
        Cluster Placed(int index) => clusters[index] with { RightToLeft = int.IsOddInteger(levels[index]) };
        return Array.ConvertAll(BidiLevels.Order(levels), Placed);
    }

    private int[] LevelsOf(int[] line, Cluster[] clusters, bool rightToLeft) =>
        BidiLevels.Of(Array.ConvertAll(clusters, cluster => _characters[line[cluster.Start]]), rightToLeft);

    private int[] Arranged(int[] line, Cluster[] clusters)
    {
        IEnumerable<int> Classes(Cluster cluster) =>
            line[cluster.Start..cluster.End].Select(symbol => cluster.RightToLeft ? Mirrored(symbol) : symbol);
        return [.. clusters.SelectMany(Classes)];
    }

    private Cluster[] ClustersOf(int[] line)
    {
        int[] starts = [.. Enumerable.Range(0, line.Length).Where(i => i == 0 || _kinds[line[i]] != BidiClass.Mark)];
        return [.. starts.Zip([.. starts.Skip(1), line.Length], (start, end) => new Cluster(start, end))];
    }

    private IEnumerable<BidiClass> KindsOf(int[] line) => line.Select(symbol => _kinds[symbol]);
}
