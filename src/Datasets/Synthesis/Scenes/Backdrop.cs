using FedOcr.Common;
using FedOcr.Inference.Imaging;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis.Scenes;

/// <summary>What a photo holds besides text: shading, textures, edges, dials and grilles.</summary>
internal static class Backdrop
{
    public static SKColor Grey(float level, float opacity = 1) =>
        new((byte)level, (byte)level, (byte)level, (byte)(255 * opacity));

    public static void Draw(SKCanvas canvas, SKRect frame, Dice dice)
    {
        SeededRandom random = dice.Random;
        canvas.Clear(dice.Allows(Effects.Contrast) ? Grey(random.Uniform(20, 255)) : SKColors.White);
        if (dice.Strikes(Effects.Shadow, 0.7))
        {
            DrawTexture(canvas, frame, random.Between(2, 6), random);
        }

        int things = dice.Strikes(Effects.Background, 0.85) ? random.Between(3, 22) : 0;
        for (int thing = 0; thing < things; thing++)
        {
            using var restore = new SKAutoCanvasRestore(canvas);
            canvas.Translate(random.Uniform(0, frame.Width), random.Uniform(0, frame.Height));
            canvas.RotateRadians(random.Within(MathF.PI));
            DrawThing(canvas, MathF.Exp(random.Uniform(1.5f, 5.2f)), random);
        }
    }

    private static void DrawThing(SKCanvas canvas, float size, SeededRandom random)
    {
        using var paint = new SKPaint
        {
            IsAntialias = true,
            IsStroke = random.Chance(0.5),
            StrokeWidth = random.Uniform(1, 5),
            Color = Grey(random.Uniform(0, 255), random.Uniform(0.2f, 0.8f)),
        };
        var box = SKRect.Create(2 * size, 2 * size * random.Uniform(0.1f, 1));
        switch (random.Below(6))
        {
            case 0:
                canvas.DrawOval(box, paint);
                break;
            case 1:
                canvas.DrawRect(box, paint);
                break;
            case 2:
                DrawDial(canvas, size, ticks: random.Between(0, 24), paint);
                break;
            case 3:
                DrawGrille(canvas, box, pitch: random.Uniform(5, 20), paint);
                break;
            case 4:
                DrawTexture(canvas, SKRect.Create(2 * size, 2 * size), random.Between(4, 60), random);
                break;
            default:
                canvas.DrawLine(-2 * size, 0, 2 * size, 0, paint);
                break;
        }
    }

    private static void DrawDial(SKCanvas canvas, float radius, int ticks, SKPaint paint)
    {
        canvas.DrawCircle(0, 0, radius, paint);
        for (int tick = 0; tick < ticks; tick++)
        {
            canvas.RotateDegrees(360f / ticks);
            canvas.DrawLine(0.8f * radius, 0, radius, 0, paint);
        }
    }

    private static void DrawGrille(SKCanvas canvas, SKRect box, float pitch, SKPaint paint)
    {
        for (float x = 0; x < box.Width; x += pitch)
        {
            canvas.DrawLine(x, 0, x, box.Height, paint);
        }
    }

    private static void DrawTexture(SKCanvas canvas, SKRect area, int knots, SeededRandom random)
    {
        byte[] levels = [.. Enumerable.Range(0, knots * knots).Select(_ => (byte)random.Below(256))];
        using SKImage noise = new GrayImage(knots, knots, levels).ToSkia();
        using var paint = new SKPaint { Color = Grey(0, random.Uniform(0.1f, 0.6f)) };
        canvas.DrawImage(noise, area, new SKSamplingOptions(SKFilterMode.Linear), paint);
    }
}
