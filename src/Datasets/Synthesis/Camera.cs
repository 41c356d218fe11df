using FedOcr.Common;
using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Inference.Imaging;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis;

/// <summary>Projects a typeset line onto pixels, as a mask of how much ink covers each.</summary>
internal static class Camera
{
    public static (GrayImage Ink, SKRect[] Boxes) Shoot(TypesetLine line, SynthOptions options, Dice dice)
    {
        SeededRandom random = dice.Random;
        SKMatrix view = SKMatrix.CreateTranslation(-line.Frame.MidX, -line.Frame.MidY);
        if (dice.Strikes(Effects.Perspective, 0.6))
        {
            float slant = random.Chance(0.3) ? random.Uniform(-0.25f, 0.1f) : random.Within(0.06f);
            view = view.PostConcat(
                new SKMatrix(
                    1,
                    slant,
                    0,
                    random.Within(25) / Math.Max(300, line.Frame.Width),
                    1,
                    0,
                    random.Within(0.2f) / line.Frame.Width,
                    0,
                    1
                )
            );
        }

        SKRect seen = line
            .Boxes.Select(view.MapRect)
            .Aggregate(
                SKRect.Create(-line.Frame.Width / 2, -line.Frame.Height / 2, line.Frame.Width, line.Frame.Height),
                SKRect.Union
            );
        int width = options.Width ?? Math.Max(8, (int)MathF.Round(seen.Width * options.Height / seen.Height));
        view = view.PostConcat(SKMatrix.CreateTranslation(-seen.Left, -seen.Top))
            .PostConcat(SKMatrix.CreateScale(width / seen.Width, options.Height / seen.Height));

        using var mask = new SKBitmap(new SKImageInfo(width, options.Height, SKColorType.Alpha8));
        using var canvas = new SKCanvas(mask);
        canvas.Clear();
        canvas.SetMatrix(view);
        float extraWeight = dice.Strikes(Effects.Weight, 0.3) ? random.Uniform(0.5f, 7) : 0;
        using var paint = new SKPaint
        {
            IsAntialias = true,
            Style = extraWeight > 0 ? SKPaintStyle.StrokeAndFill : SKPaintStyle.Fill,
            StrokeWidth = extraWeight,
            StrokeJoin = SKStrokeJoin.Round,
        };
        foreach (var (path, strength) in line.Marks)
        {
            paint.ColorF = new SKColorF(0, 0, 0, strength);
            canvas.DrawPath(path, paint);
        }

        if (dice.Strikes(Effects.Background, 0.3))
        {
            DrawClutter(canvas, line.Frame, random);
        }

        return (new GrayImage(width, options.Height, mask.Bytes), [.. line.Boxes.Select(view.MapRect)]);
    }

    // What a crop catches by accident: rules and bezels, scraps of neighbouring lines, scratches.
    private static void DrawClutter(SKCanvas canvas, SKRect frame, SeededRandom random)
    {
        using var paint = new SKPaint { IsAntialias = true, IsStroke = true };
        for (int count = random.Between(1, 2); count > 0; count--)
        {
            paint.ColorF = new SKColorF(0, 0, 0, random.Uniform(0.3f, 1));
            paint.StrokeWidth = random.Uniform(3, 16);
            float edge = random.Chance(0.5)
                ? Math.Min(frame.Top + 5, -12)
                : Math.Max(frame.Bottom - 5, Glyph.CapHeight + 12);
            switch (random.Below(4))
            {
                case 0:
                    canvas.DrawLine(frame.Left, edge, frame.Right, edge + random.Within(8), paint);
                    break;
                case 1:
                    canvas.DrawRect(SKRect.Inflate(frame, random.Uniform(2, 10), random.Uniform(0, 8)), paint);
                    break;
                case 2:
                    for (
                        float x = random.Uniform(frame.Left, frame.Right);
                        x < frame.Right;
                        x += random.Uniform(25, 80)
                    )
                    {
                        canvas.DrawLine(x, edge, x + random.Uniform(5, 35), edge + random.Within(6), paint);
                    }

                    break;
                default:
                    paint.StrokeWidth = random.Uniform(1, 3);
                    canvas.DrawLine(
                        random.Uniform(frame.Left, frame.Right),
                        frame.Top,
                        random.Uniform(frame.Left, frame.Right),
                        frame.Bottom,
                        paint
                    );
                    break;
            }
        }
    }
}
