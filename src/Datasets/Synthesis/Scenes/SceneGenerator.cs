using System.Numerics;
using FedOcr.Common;
using FedOcr.Datasets.Labels;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.Photos;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis.Scenes;

internal sealed record MadeScene(GrayImage Image, IReadOnlyList<Region> Regions);

/// <summary>Draws synthetic photos: blocks of lines, at any angle, among things that are not text. Each depends only on the options, the fonts and its index.</summary>
internal sealed class SceneGenerator(SynthOptions options, StickerGenerator lines, int width, int height)
{
    public const int DefaultSide = 384;

    private static readonly SKSamplingOptions Smooth = new(SKFilterMode.Linear, SKMipmapMode.Linear);

    public MadeScene Make(long index)
    {
        var dice = new Dice(SeededRandom.For(options.Seed, "scene", index), options.Effects);
        SeededRandom random = dice.Random;
        using var bitmap = new SKBitmap(width, height);
        using var canvas = new SKCanvas(bitmap);
        Backdrop.Draw(canvas, SKRect.Create(width, height), dice);

        List<PlacedLine> placed = [];
        for (int blocks = random.Chance(0.08) ? 0 : random.Between(2, 8); blocks > 0; blocks--)
        {
            PlaceBlock(placed, dice);
        }

        // Every plate lies under every line, so that none hides text.
        placed.ForEach(line => DrawPlate(canvas, line.Region.Outline, random));
        placed.ForEach(line =>
            DrawInk(
                canvas,
                line,
                bitmap.GetPixel((int)line.Region.Outline.Centre.X, (int)line.Region.Outline.Centre.Y).Red,
                random
            )
        );
        byte[] colours = bitmap.Bytes;
        return new MadeScene(
            new GrayImage(width, height, [.. Enumerable.Range(0, width * height).Select(pixel => colours[4 * pixel])]),
            [.. placed.Select(line => line.Region)]
        );
    }

    private void PlaceBlock(List<PlacedLine> placed, Dice dice)
    {
        SeededRandom random = dice.Random;
        float textHeight = MathF.Exp(random.Uniform(MathF.Log(9), MathF.Log(44)));
        float angle = dice.Strikes(Effects.Perspective, 0.6) ? random.Within(random.Chance(0.3) ? MathF.PI : 0.3f) : 0;
        Matrix3x2 toScene =
            Matrix3x2.CreateRotation(angle)
            * Matrix3x2.CreateTranslation(random.Uniform(0, 0.8f * width), random.Uniform(0, 0.9f * height));
        float pitch = textHeight * random.Uniform(1.3f, 2);
        for (int row = random.Pick([0, 0, 0, 1, 2, 4]); row >= 0; row--)
        {
            MadeSticker ink = lines.MakeInk(
                dice with
                {
                    Allowed = dice.Allowed & (Effects.Spacing | Effects.Widths | Effects.Weight),
                }
            );
            SKRect text = ink.Boxes.Aggregate(SKRect.Union);
            Matrix3x2 place =
                Matrix3x2.CreateScale(textHeight * 1.36f / ink.Image.Height)
                * Matrix3x2.CreateTranslation(0, row * pitch)
                * toScene;
            float margin = 0.08f * ink.Image.Height;
            Quad outline = Quad.Around(
                    new Vector2(text.MidX, text.MidY),
                    Vector2.UnitX,
                    text.Width + (2 * margin),
                    Math.Max(text.Height, ink.Image.Height / 2f) + (2 * margin)
                )
                .Moved(place);
            var room = Quad.Around(outline.Centre, outline.Heading, outline.Width + (3 * textHeight), outline.Height);
            if (
                outline.Corners.All(corner => corner.X > 0 && corner.Y > 0 && corner.X < width && corner.Y < height)
                && placed.TrueForAll(other => other.Region.Outline.AreaSharedWith(room) == 0)
            )
            {
                placed.Add(new PlacedLine(ink.Image, place, new Region(outline, ink.Text)));
            }
        }
    }

    private static void DrawPlate(SKCanvas canvas, Quad line, SeededRandom random)
    {
        using var restore = new SKAutoCanvasRestore(canvas);
        using var paint = new SKPaint
        {
            IsAntialias = true,
            Color = Backdrop.Grey(random.Uniform(0, 255), random.Chance(0.5) ? 0 : random.Uniform(0.6f, 1)),
        };
        canvas.Translate(line.Centre.X, line.Centre.Y);
        canvas.RotateRadians(MathF.Atan2(line.Heading.Y, line.Heading.X));
        var (x, y) = (
            (line.Width / 2) + (line.Height * random.Uniform(0, 1.5f)),
            line.Height * random.Uniform(0.5f, 1.8f)
        );
        canvas.DrawRoundRect(new SKRect(-x, -y, x, y), random.Uniform(0, 6), random.Uniform(0, 6), paint);
    }

    private static void DrawInk(SKCanvas canvas, PlacedLine line, byte ground, SeededRandom random)
    {
        bool dark = ground > random.Uniform(70, 170);
        using var restore = new SKAutoCanvasRestore(canvas);
        using var paint = new SKPaint
        {
            Color = Backdrop.Grey(float.Lerp(ground, dark ? 0 : 255, random.Uniform(0.5f, 1))),
        };
        using var ink = SKImage.FromPixelCopy(
            new SKImageInfo(line.Ink.Width, line.Ink.Height, SKColorType.Alpha8),
            line.Ink.Pixels
        );
        canvas.Concat(
            new SKMatrix(
                line.Place.M11,
                line.Place.M21,
                line.Place.M31,
                line.Place.M12,
                line.Place.M22,
                line.Place.M32,
                0,
                0,
                1
            )
        );
        canvas.DrawImage(ink, 0, 0, Smooth, paint);
    }

    private sealed record PlacedLine(GrayImage Ink, Matrix3x2 Place, Region Region);
}
