using FedOcr.Common;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis.Glyphs;

/// <summary>Faces that follow <see cref="Skeletons"/>.</summary>
internal static class SkeletonFaces
{
    private const float RowPitch = Glyph.CapHeight / 7;

    /// <summary>Rounded strokes. With no <paramref name="tremor"/> they look engraved; with some, handwritten.</summary>
    public static Face Pen(SeededRandom random, float tremor)
    {
        float columnPitch = random.Uniform(9, 16);
        float thickness = random.Uniform(7, 16);
        float rounding = random.Uniform(8, 30);
        return new Face(Skeletons.Has, character =>
        {
            var (lean, bow, waist) = (random.Within(3 * tremor), random.Within(8 * tremor), random.Within(10 * tremor));
            SKPoint Place(SKPoint point)
            {
                float middle = MathF.Sin(point.Y * MathF.PI / 6);
                return new SKPoint(
                    ((point.X + 1) * columnPitch) + (lean * (3 - point.Y)) + (bow * middle) + random.Within(4 * tremor),
                    ((point.Y + 0.5f) * RowPitch) + (waist * middle) + random.Within(4 * tremor)
                );
            }

            using var line = new SKPathBuilder();
            foreach (SKPoint[] stroke in Skeletons.Strokes(character, random))
            {
                // A lone point needs a second one to leave a mark.
                line.AddPoly(
                    [
                        .. stroke
                            .Append(stroke[^1] + new SKPoint(0, 0.05f))
                            .Take(Math.Max(2, stroke.Length))
                            .Select(Place),
                    ],
                    close: false
                );
            }

            using var corners = SKPathEffect.CreateCorner(rounding);
            using var pen = new SKPaint
            {
                IsStroke = true,
                StrokeWidth = thickness,
                StrokeCap = SKStrokeCap.Round,
                StrokeJoin = SKStrokeJoin.Round,
                PathEffect = corners,
            };
            using SKPath centre = line.Detach();
            return new Glyph(pen.GetFillPath(centre) ?? new SKPath(), (4.8f * columnPitch) + (1.4f * thickness));
        });
    }

    public static Face Dots(SeededRandom random)
    {
        float columnPitch = random.Uniform(9, 15);
        float radius = random.Uniform(5, 8.5f);
        bool square = random.Chance(0.4);
        int rowSteps = random.Between(1, 2);
        return new Face(Skeletons.Has, character =>
        {
            using var dots = new SKPathBuilder();
            foreach (SKPoint[] stroke in Skeletons.Strokes(character, random))
            {
                foreach (var (from, to) in stroke.Zip(stroke.Skip(1).Append(stroke[^1])))
                {
                    float steps = Math.Max(1, Math.Max(Math.Abs(to.X - from.X), rowSteps * Math.Abs(to.Y - from.Y)));
                    for (int step = 0; step < steps; step++)
                    {
                        float x = (MathF.Round(float.Lerp(from.X, to.X, step / steps)) + 1) * columnPitch;
                        float y =
                            ((MathF.Round(rowSteps * float.Lerp(from.Y, to.Y, step / steps)) / rowSteps) + 0.5f)
                            * RowPitch;
                        dots.AddRoundRect(
                            SKRect.Create(x - radius, y - radius, 2 * radius, 2 * radius),
                            square ? 0 : radius,
                            square ? 0 : radius
                        );
                    }
                }
            }

            return new Glyph(dots.Detach(), (5.4f * columnPitch) + (1.6f * radius));
        });
    }
}
