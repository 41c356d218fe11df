using System.Text;
using FedOcr.Common;

namespace FedOcr.Datasets.Synthesis;

/// <summary>Random text with no vocabulary, so that a model learns shapes and not words. Like codes, it leans towards digits.</summary>
internal static class TextSampler
{
    public static Rune[] Sample(IReadOnlyList<Rune> available, int length, SeededRandom random)
    {
        Rune[] visible = [.. available.Where(character => !Rune.IsWhiteSpace(character))];
        Rune[] OrAny(Func<Rune, bool> kind) => visible.Any(kind) ? [.. visible.Where(kind)] : visible;
        Rune[] digits = OrAny(Rune.IsDigit);
        Rune[] letters = OrAny(Rune.IsLetter);
        Rune[] marks = OrAny(character => !Rune.IsLetterOrDigit(character));
        Rune[] separators = OrAny(character => character.Value is '.' or ',' or ':' or '-' or '/');

        float letterShare = random.Pick([0, 0, 0.3f, 0.6f, 0.9f]);
        float markShare = random.Pick([0, 0.15f, 0.3f]);
        float spaceShare = visible.Length < available.Count && random.Chance(0.4) ? 0.2f : 0;
        var text = new Rune[length];
        bool inWord = random.Chance(letterShare);
        for (int i = 0; i < length; i++)
        {
            // Letters and digits come in runs, which is the only way to tell O from 0 in many fonts.
            inWord = random.Chance(0.3) ? random.Chance(letterShare) : inWord;
            bool follows = i > 0 && Rune.IsLetterOrDigit(text[i - 1]);
            text[i] =
                i > 0 && i < length - 1 && text[i - 1].Value != ' ' && random.Chance(spaceShare) ? new Rune(' ')
                : random.Chance(follows ? markShare : markShare / 2)
                    ? random.Pick(follows && random.Chance(0.6) ? separators : marks)
                : follows && random.Chance(0.1) ? text[i - 1]
                : random.Pick(inWord ? letters : digits);
        }

        return text;
    }
}
