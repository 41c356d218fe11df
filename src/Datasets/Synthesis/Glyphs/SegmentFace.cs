using FedOcr.Common;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis.Glyphs;

/// <summary>Seven-segment displays.</summary>
internal static class SegmentFace
{
    // Segments go clockwise from the top, a to f, with g in the middle. Makers differ on the tails of 6, 7 and 9.
    private static readonly Dictionary<int, string[]> Lit = new()
    {
        ['0'] = ["abcdef"],
        ['1'] = ["bc"],
        ['2'] = ["abdeg"],
        ['3'] = ["abcdg"],
        ['4'] = ["bcfg"],
        ['5'] = ["acdfg"],
        ['6'] = ["acdefg", "acdefg", "acdefg", "cdefg"],
        ['7'] = ["abc", "abc", "abcf"],
        ['8'] = ["abcdefg"],
        ['9'] = ["abcdfg", "abcdfg", "abcdfg", "abcfg"],
        ['-'] = ["g"],
    };

    public static Face Create(SeededRandom random)
    {
        float thickness = random.Uniform(7, 19);
        float width = random.Uniform(42, 90);
        float space = random.Uniform(14, 45);
        float joint = random.Uniform(0, 3.5f);
        float half = thickness / 2;
        int maker = random.Below(12);
        var (left, right, top, middle, bottom) = (
            half + (space / 2),
            width - half + (space / 2),
            half,
            Glyph.CapHeight / 2,
            Glyph.CapHeight - half
        );
        (SKPoint From, SKPoint To)[] bars =
        [
            (new(left, top), new(right, top)),
            (new(right, top), new(right, middle)),
            (new(right, middle), new(right, bottom)),
            (new(left, bottom), new(right, bottom)),
            (new(left, middle), new(left, bottom)),
            (new(left, top), new(left, middle)),
            (new(left, middle), new(right, middle)),
        ];

        SKPath Segments(string names)
        {
            using var path = new SKPathBuilder();
            foreach (var (from, to) in names.Select(name => bars[name - 'a']))
            {
                SKPoint along = SKPoint.Normalize(to - from);
                SKPoint At(SKPoint end, float forward, float sideways) =>
                    end
                    + new SKPoint(
                        (along.X * forward) - (along.Y * sideways),
                        (along.Y * forward) + (along.X * sideways)
                    );
                path.AddPoly([
                    At(from, joint, 0),
                    At(from, joint + half, half),
                    At(to, -joint - half, half),
                    At(to, -joint, 0),
                    At(to, -joint - half, -half),
                    At(from, joint + half, -half),
                ]);
            }

            return path.Detach();
        }

        // A decimal point sits in the space between digits; a colon takes some room of its own.
        Glyph Points(float advance, params float[] heights)
        {
            using var path = new SKPathBuilder();
            Array.ForEach(heights, y => path.AddCircle(advance / 2, y, half + 2));
            return new Glyph(path.Detach(), advance);
        }

        float pointAdvance = random.Uniform(0, 16);
        return new Face(
            character => Lit.ContainsKey(character.Value) || character.Value is '.' or ':',
            character =>
                character.Value switch
                {
                    '.' => Points(pointAdvance, bottom),
                    ':' => Points(2 * thickness, 30, 70),
                    int other => new Glyph(
                        Segments(Lit[other][maker % Lit[other].Length]),
                        width + space,
                        Segments("abcdefg")
                    ),
                }
        );
    }
}
