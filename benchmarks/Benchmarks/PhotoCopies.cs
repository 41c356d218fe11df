using System.Numerics;
using FedOcr.Common;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Synthesis.Scenes;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;

namespace FedOcr.Benchmarks;

/// <summary>Turned or badly lit copies of labelled photos.</summary>
internal static class PhotoCopies
{
    /// <summary><paramref name="change"/> is a number of degrees, <c>any</c> for a random angle, or <c>dark</c>.</summary>
    public static void Write(string labels, string change, string folder)
    {
        IReadOnlyList<LabelRow> rows = LabelSet.Read(labels, Console.Error.WriteLine).Rows;
        SceneWriter.Write(
            folder,
            rows.Count,
            index =>
                Changed(
                    new MadeScene(ImageDecoder.Load(rows[index].ImagePath), rows[index].Regions!),
                    change,
                    SeededRandom.For(1, change, index)
                ),
            _ => { },
            default
        );
    }

    private static MadeScene Changed(MadeScene photo, string change, SeededRandom random) =>
        change switch
        {
            "dark" => photo with { Image = Darkened(photo.Image, random) },
            "any" => Turned(photo, random.Uniform(0, 360)),
            _ => Turned(
                photo,
                float.TryParse(change, out float degrees)
                    ? degrees
                    : throw new InputException($"'{change}' is not a number of degrees, any or dark.")
            ),
        };

    // The canvas grows to hold the whole photo, and its new corners are black.
    private static MadeScene Turned(MadeScene photo, float degrees)
    {
        var (size, turn) = (
            new Vector2(photo.Image.Width, photo.Image.Height),
            Matrix3x2.CreateRotation(float.DegreesToRadians(degrees))
        );
        var grown = Vector2.Round(
            Vector2.Max(
                Vector2.Abs(Vector2.Transform(size, turn)),
                Vector2.Abs(Vector2.Transform(size with { Y = -size.Y }, turn))
            )
        );
        Matrix3x2 move = Matrix3x2.CreateTranslation(-size / 2) * turn * Matrix3x2.CreateTranslation(grown / 2);
        var (width, height) = ((int)grown.X, (int)grown.Y);
        return new MadeScene(
            GrayImage.FromLevels(width, height, AffineWarp.Apply(photo.Image, move, width, height, outside: 0)),
            [.. photo.Regions.Select(region => region with { Outline = region.Outline.Moved(move) })]
        );
    }

    // A torch beam somewhere in the frame, 8% of the light elsewhere, and sensor noise.
    private static GrayImage Darkened(GrayImage photo, SeededRandom random)
    {
        var (beam, radius) = (
            new Vector2(random.Uniform(0, photo.Width), random.Uniform(0, photo.Height)),
            Math.Max(photo.Width, photo.Height) * random.Uniform(0.15f, 0.3f)
        );
        return Drawn(photo.Width, photo.Height, place =>
            (
                photo.Pixels[((int)place.Y * photo.Width) + (int)place.X]
                * float.Lerp(0.08f, 0.8f, MathF.Exp(-Vector2.DistanceSquared(place, beam) / (radius * radius)))
            ) + random.Grain()
        );
    }

    private static GrayImage Drawn(int width, int height, Func<Vector2, float> level) =>
        GrayImage.FromLevels(
            width,
            height,
            [
                .. Enumerable
                    .Range(0, width * height)
                    .Select(i => level(new Vector2((i % width) + 0.5f, (i / width) + 0.5f))),
            ]
        );
}
