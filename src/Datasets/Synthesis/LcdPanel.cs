using System.Text;
using FedOcr.Common;
using FedOcr.Datasets.Synthesis.Glyphs;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis;

/// <summary>
/// An instrument's liquid-crystal display: a reading that is fainter than the bezel and legends around it.
/// </summary>
internal static class LcdPanel
{
    /// <summary>A number, often with leading zeros, and with at most one decimal point.</summary>
    public static Rune[] Reading(Rune[] available, int length, SeededRandom random)
    {
        Rune[] digits = [.. available.Where(Rune.IsDigit)];
        int zeros = random.Chance(0.35) ? random.Between(1, 3) : 0;
        bool hasPoint = length > 3 && available.Contains(new Rune('.')) && random.Chance(0.45);
        int decimals = hasPoint ? random.Pick([1, 1, 2, 2, 3]) : 0;
        int point = length - 1 - decimals;

        Rune CharacterAt(int place)
        {
            if (hasPoint && place == point && place > 0)
            {
                return new Rune('.');
            }

            return place < zeros ? digits[0] : random.Pick(digits);
        }

        return [.. Enumerable.Range(0, length).Select(CharacterAt)];
    }

    public static TypesetLine Set(Rune[] text, Face face, Dice dice)
    {
        SeededRandom random = dice.Random;
        TypesetLine line = Typesetter.Set(text, face, dice, isDisplay: true);
        float ink = random.Uniform(0.3f, 0.9f);
        List<(SKPath, float)> marks = [.. line.Marks.Select(mark => (mark.Path, mark.Strength * ink))];

        SKRect glass = line.Frame;
        glass.Left -= random.Chance(0.3) ? random.Uniform(20, 160) : 0;
        glass.Right += random.Chance(0.3) ? random.Uniform(10, 100) : 0;
        if (random.Chance(0.5))
        {
            glass.Bottom = Math.Max(glass.Bottom, Glyph.CapHeight + random.Uniform(22, 50));
            marks.Add((Legend(random.Uniform(glass.Left, glass.Right - 60), random), ink));
        }

        SKRect frame = glass;
        if (random.Chance(0.6))
        {
            // A crop catches the bezel on some sides only.
            float Edge() => random.Chance(0.55) ? random.Uniform(3, 25) : 0;
            frame = new SKRect(glass.Left - Edge(), glass.Top - Edge(), glass.Right + Edge(), glass.Bottom + Edge());
            marks.Add((Typesetter.Surround(glass, cornerRadius: 8), random.Uniform(0.5f, 1)));
        }

        return new TypesetLine(marks, line.Boxes, frame);
    }

    // Units and tariff names, too small to belong to the reading.
    private static SKPath Legend(float x, SeededRandom random)
    {
        Face face = SkeletonFaces.Pen(random, tremor: 0);
        float size = random.Uniform(0.15f, 0.3f);
        float top = Glyph.CapHeight + random.Uniform(5, 14);
        using var legend = new SKPathBuilder();
        for (int letters = random.Between(2, 7); letters > 0; letters--)
        {
            using Glyph glyph = face.Draw(new Rune('A' + random.Below(26)));
            var place = SKMatrix.CreateScaleTranslation(1.3f * size, size, x, top);
            legend.AddPath(glyph.Ink, in place);
            x += 1.3f * size * glyph.Advance;
        }

        return legend.Detach();
    }
}
