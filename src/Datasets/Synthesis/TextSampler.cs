using System.Text;
using FedOcr.Common;

namespace FedOcr.Datasets.Synthesis;

/// <summary>
/// Random text with no vocabulary, so that a model learns shapes and not words. Like codes, it leans towards digits.
/// </summary>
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
        bool inWord = random.Chance(letterShare);
        var text = new Rune[length];

        Rune CharacterAt(int place)
        {
            bool mayBeSpace = place > 0 && place < length - 1 && text[place - 1].Value != ' ';
            if (mayBeSpace && random.Chance(spaceShare))
            {
                return new Rune(' ');
            }

            bool followsLetterOrDigit = place > 0 && Rune.IsLetterOrDigit(text[place - 1]);
            if (random.Chance(followsLetterOrDigit ? markShare : markShare / 2))
            {
                bool separates = followsLetterOrDigit && random.Chance(0.6);
                return random.Pick(separates ? separators : marks);
            }

            bool repeats = followsLetterOrDigit && random.Chance(0.1);
            if (repeats)
            {
                return text[place - 1];
            }

            return random.Pick(inWord ? letters : digits);
        }

        for (int place = 0; place < length; place++)
        {
            // Letters and digits come in runs, which is the only way to tell O from 0 in many fonts.
            if (random.Chance(0.3))
            {
                inWord = random.Chance(letterShare);
            }

            text[place] = CharacterAt(place);
        }

        return text;
    }
}
