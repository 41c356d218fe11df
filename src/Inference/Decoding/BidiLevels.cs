using System.Text;
using static FedOcr.Inference.Decoding.BidiClass;

namespace FedOcr.Inference.Decoding;

/// <summary>
/// The Unicode bidirectional algorithm for one line without marks or explicit controls. A character of odd level runs
/// from right to left. Comments name the rules of Annex 9.
/// </summary>
internal static class BidiLevels
{
    private const string Openers = "([{";
    private const string Closers = ")]}";

    public static int[] Of(Rune[] line, bool rightToLeft)
    {
        BidiClass direction = rightToLeft ? RightToLeft : LeftToRight;
        BidiClass[] kinds = Array.ConvertAll(line, BidiClasses.Of);
        ResolveNumbers(kinds, direction);
        ResolveBrackets(line, kinds, direction);
        ResolveNeutrals(kinds, direction);

        // I1, I2
        int LevelOf(BidiClass kind) =>
            kind switch
            {
                RightToLeft => 1,
                LeftToRight when !rightToLeft => 0,
                _ => 2,
            };

        return Array.ConvertAll(kinds, LevelOf);
    }

    /// <summary>The characters' indices as they stand from left to right (L2).</summary>
    public static int[] Order(int[] levels)
    {
        int[] order = [.. Enumerable.Range(0, levels.Length)];
        for (int least = 2; least >= 1; least--)
        {
            foreach (var (start, end) in Runs(levels, level => level >= least))
            {
                Array.Reverse(order, start, end - start);
            }
        }

        return order;
    }

    private static void ResolveNumbers(BidiClass[] kinds, BidiClass direction)
    {
        // W2, W3
        BidiClass letter = direction;
        for (int i = 0; i < kinds.Length; i++)
        {
            letter = kinds[i].IsLetter() ? kinds[i] : letter;
            kinds[i] = kinds[i] switch
            {
                EuropeanNumber when letter == ArabicLetter => ArabicNumber,
                ArabicLetter => RightToLeft,
                _ => kinds[i],
            };
        }

        // W4
        for (int i = 1; i < kinds.Length - 1; i++)
        {
            bool joins = (kinds[i - 1], kinds[i]) is (EuropeanNumber, Sign or Separator) or (ArabicNumber, Separator);
            if (joins && kinds[i + 1] == kinds[i - 1])
            {
                kinds[i] = kinds[i - 1];
            }
        }

        // W5
        bool IsNumberAt(int index) => kinds.ElementAtOrDefault(index) == EuropeanNumber;
        foreach (var (start, end) in Runs(kinds, kind => kind == Unit))
        {
            if (IsNumberAt(start - 1) || IsNumberAt(end))
            {
                Array.Fill(kinds, EuropeanNumber, start, end - start);
            }
        }

        // W6, W7
        letter = direction;
        for (int i = 0; i < kinds.Length; i++)
        {
            letter = kinds[i].IsLetter() ? kinds[i] : letter;
            kinds[i] = kinds[i] switch
            {
                EuropeanNumber when letter == LeftToRight => LeftToRight,
                Sign or Unit or Separator or Mark => Neutral,
                _ => kinds[i],
            };
        }
    }

    // N0
    private static void ResolveBrackets(Rune[] line, BidiClass[] kinds, BidiClass direction)
    {
        foreach (var (open, close) in BracketPairs(line).Order())
        {
            BidiClass[] inside = [.. kinds[open..close].Where(kind => kind != Neutral).Select(Pull)];
            if (inside.Length > 0)
            {
                BidiClass before = Pull(kinds[..open].LastOrDefault(kind => kind != Neutral, direction));
                kinds[open] = kinds[close] = inside.Contains(direction) ? direction : before;
            }
        }
    }

    // BD16
    private static IEnumerable<(int Open, int Close)> BracketPairs(Rune[] line)
    {
        List<(int At, char Closer)> open = [];
        for (int i = 0; i < line.Length; i++)
        {
            char character = line[i].IsAscii ? (char)line[i].Value : ' ';
            int kind = Openers.IndexOf(character);
            if (kind >= 0)
            {
                open.Add((i, Closers[kind]));
                continue;
            }

            int depth = open.FindLastIndex(bracket => bracket.Closer == character);
            if (depth >= 0)
            {
                yield return (open[depth].At, i);
                open.RemoveRange(depth, open.Count - depth);
            }
        }
    }

    // N1, N2
    private static void ResolveNeutrals(BidiClass[] kinds, BidiClass direction)
    {
        foreach (var (start, end) in Runs(kinds, kind => kind == Neutral))
        {
            BidiClass before = start == 0 ? direction : Pull(kinds[start - 1]);
            BidiClass after = end == kinds.Length ? direction : Pull(kinds[end]);
            Array.Fill(kinds, before == after ? before : direction, start, end - start);
        }
    }

    // Numbers act on their neighbours as right-to-left letters do.
    private static BidiClass Pull(BidiClass kind) => kind == LeftToRight ? LeftToRight : RightToLeft;

    private static IEnumerable<(int Start, int End)> Runs<T>(T[] items, Func<T, bool> belongs)
    {
        int start = 0;
        for (int i = 0; i <= items.Length; i++)
        {
            if (i < items.Length && belongs(items[i]))
            {
                continue;
            }

            if (i > start)
            {
                yield return (start, i);
            }

            start = i + 1;
        }
    }
}
