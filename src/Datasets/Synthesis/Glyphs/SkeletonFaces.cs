using System.Text;
using FedOcr.Common;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis.Glyphs;

/// <summary>Faces that follow <see cref="Skeletons"/>.</summary>
internal static class SkeletonFaces
{
    private const float RowPitch = Glyph.CapHeight / 7;

    /// <summary>
    /// Rounded strokes. With no <paramref name="tremor"/> they look engraved; with some, handwritten.
    /// </summary>
    public static Face Pen(SeededRandom random, float tremor)
    {
        float columnPitch = random.Uniform(9, 16);
        float thickness = random.Uniform(7, 16);
        float rounding = random.Uniform(8, 30);
        float advance = (4.8f * columnPitch) + (1.4f * thickness);

        Glyph Draw(Rune character)
        {
            using SKPath centre = CentreLine(character, columnPitch, tremor, random);
            return new Glyph(Inked(centre, thickness, rounding), advance);
        }

        return new Face(Skeletons.Has, Draw);
    }

    public static Face Dots(SeededRandom random)
    {
        float columnPitch = random.Uniform(9, 15);
        float radius = random.Uniform(5, 8.5f);
        bool isSquare = random.Chance(0.4);
        int dotsPerRow = random.Between(1, 2);
        float rounding = isSquare ? 0 : radius;
        float advance = (5.4f * columnPitch) + (1.6f * radius);

        Glyph Draw(Rune character)
        {
            using var dots = new SKPathBuilder();
            SKPoint[][] strokes = Skeletons.Strokes(character, random);
            foreach (SKPoint dot in strokes.SelectMany(stroke => DotsAlong(stroke, dotsPerRow)))
            {
                SKPoint centre = InGlyphUnits(dot, columnPitch);
                var box = SKRect.Create(centre.X - radius, centre.Y - radius, 2 * radius, 2 * radius);
                dots.AddRoundRect(box, rounding, rounding);
            }

            return new Glyph(dots.Detach(), advance);
        }

        return new Face(Skeletons.Has, Draw);
    }

    private static SKPoint InGlyphUnits(SKPoint onGrid, float columnPitch) =>
        new((onGrid.X + 1) * columnPitch, (onGrid.Y + 0.5f) * RowPitch);

    private static SKPath CentreLine(Rune character, float columnPitch, float tremor, SeededRandom random)
    {
        float lean = random.Within(3 * tremor);
        float bow = random.Within(8 * tremor);
        float waist = random.Within(10 * tremor);

        SKPoint Place(SKPoint point)
        {
            SKPoint steady = InGlyphUnits(point, columnPitch);
            float bulge = MathF.Sin(point.Y * MathF.PI / 6);
            float x = steady.X + (lean * (3 - point.Y)) + (bow * bulge) + random.Within(4 * tremor);
            float y = steady.Y + (waist * bulge) + random.Within(4 * tremor);
            return new SKPoint(x, y);
        }

        using var line = new SKPathBuilder();
        foreach (SKPoint[] stroke in Skeletons.Strokes(character, random))
        {
            // A lone point needs a second one to leave a mark.
            SKPoint[] points = stroke is [var lone] ? [lone, lone + new SKPoint(0, 0.05f)] : stroke;
            line.AddPoly([.. points.Select(Place)], close: false);
        }

        return line.Detach();
    }

    private static SKPath Inked(SKPath centre, float thickness, float rounding)
    {
        using var corners = SKPathEffect.CreateCorner(rounding);
        using var pen = new SKPaint
        {
            IsStroke = true,
            StrokeWidth = thickness,
            StrokeCap = SKStrokeCap.Round,
            StrokeJoin = SKStrokeJoin.Round,
            PathEffect = corners,
        };
        return pen.GetFillPath(centre) ?? new SKPath();
    }

    // The places of a dot matrix that a stroke passes through, in columns and rows.
    private static IEnumerable<SKPoint> DotsAlong(SKPoint[] stroke, int dotsPerRow)
    {
        foreach (var (index, from) in stroke.Index())
        {
            SKPoint to = stroke[Math.Min(index + 1, stroke.Length - 1)];
            float across = Math.Abs(to.X - from.X);
            float down = dotsPerRow * Math.Abs(to.Y - from.Y);
            float steps = Math.Max(1, Math.Max(across, down));
            for (int step = 0; step < steps; step++)
            {
                float column = MathF.Round(float.Lerp(from.X, to.X, step / steps));
                float row = MathF.Round(dotsPerRow * float.Lerp(from.Y, to.Y, step / steps)) / dotsPerRow;
                yield return new SKPoint(column, row);
            }
        }
    }
}
