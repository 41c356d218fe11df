using System.Numerics;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;
using FedOcr.Inference.Photos;

namespace FedOcr.Inference.Tasks;

/// <summary>Runs a detector on a photo, and then again on each line from close by: reading needs a line's ends to within half a character.</summary>
internal sealed class LineFinder(Model detector) : IDisposable
{
    /// <summary>A detector places lines well from about this height, and every further pixel costs time.</summary>
    public const int GoodLineHeight = 18;

    // A close look takes in this many line heights beside the line's own.
    private const float Surroundings = 4;

    // Labels and finds hug the ink, and recognizers expect a little room. In line heights, for both ends together.
    private const float EndRoom = 0.2f;

    // A weak find is worth a close look, which then decides.
    private const float WorthALook = 0.5f;

    private readonly OnnxNetwork _network = new(detector);

    /// <summary>The lines, in the photo's pixels.</summary>
    public IEnumerable<Detection> Find(GrayImage photo)
    {
        GrayImage small = _network.Preparation.Fit(photo);
        var toPhoto = Matrix3x2.CreateScale((float)photo.Width / small.Width, (float)photo.Height / small.Height);
        Detection[] lines =
        [
            .. Detect(small)
                .Select(rough =>
                    Refined(
                        photo,
                        rough with
                        {
                            Outline = rough.Outline.Moved(toPhoto),
                        },
                        Math.Max(rough.Outline.Height, GoodLineHeight)
                    )
                )
                .Where(line => line.Score >= TextMap.LeastScore)
                .OrderByDescending(line => line.Score),
        ];

        // Two pieces of one line can each grow into the whole of it.
        return lines.Where(
            (line, rank) =>
                !lines.Take(rank).Any(better => better.Outline.AreaSharedWith(line.Outline) > line.Outline.Area / 2)
        );
    }

    public void Dispose() => _network.Dispose();

    // The input's padding is no part of the image.
    private IEnumerable<Detection> Detect(GrayImage image)
    {
        InputPlane input = _network.Preparation.Standardise(image.ToLevels(), image.Width);
        return new TextMap(_network.Run(input).Values, input.Width)
            .Lines(WorthALook)
            .Where(line => line.Outline.Centre.X < image.Width && line.Outline.Centre.Y < image.Height);
    }

    // The line is seen level, both ways up, whatever its angle and size in the photo. The finds are averaged, with the first unless that was weak.
    private Detection Refined(GrayImage photo, Detection rough, float lineHeight)
    {
        Quad line = rough.Outline;
        float scale = lineHeight / line.Height;
        var around = Quad.Around(
            line.Centre,
            line.Heading,
            line.Width + (Surroundings * line.Height),
            (1 + Surroundings) * line.Height
        );
        var (width, height) = ((int)(around.Width * scale), (int)(around.Height * scale));
        GrayImage patch = Resampler.Resize(Rectifier.Crop(photo, around, maxHeight: 3 * height), width, height);
        Matrix3x2 toPhoto =
            Matrix3x2.CreateScale(around.Width / width, around.Height / height)
            * new Matrix3x2(
                line.Heading.X,
                line.Heading.Y,
                -line.Heading.Y,
                line.Heading.X,
                around.TopLeft.X,
                around.TopLeft.Y
            );
        Matrix3x2 turnBack = Matrix3x2.CreateRotation(MathF.PI, new Vector2(width, height) / 2);

        IEnumerable<Detection> Same(GrayImage view, Matrix3x2 move) =>
            Detect(view)
                .Select(found => found with { Outline = found.Outline.Moved(move) })
                .Where(found =>
                    found.Outline.Overlap(line) > 0.3f
                    && Math.Abs(Vector2.Dot(found.Outline.Heading, line.Heading)) > 0.9f
                )
                .Take(1)
                .Select(found =>
                    Vector2.Dot(found.Outline.Heading, line.Heading) > 0
                        ? found
                        : new Detection(found.Outline.UpsideDown(), found.Score, -found.Upright)
                );
        Detection[] close = [.. Same(patch, toPhoto), .. Same(patch.UpsideDown(), turnBack * toPhoto)];
        Detection[] finds =
        [
            .. close,
            .. rough.Score >= TextMap.LeastScore || close.Length == 0 ? [rough] : Array.Empty<Detection>(),
        ];
        Vector2 Mean(Func<Quad, Vector2> value) =>
            finds.Aggregate(Vector2.Zero, (sum, found) => sum + value(found.Outline)) / finds.Length;
        Vector2 size = Mean(outline => new Vector2(outline.Width + (EndRoom * outline.Height), outline.Height));
        return new Detection(
            Quad.Around(
                Mean(outline => outline.Centre),
                Vector2.Normalize(Mean(outline => outline.Heading)),
                size.X,
                size.Y
            ),
            finds.Average(found => found.Score),
            finds.Average(found => found.Upright)
        );
    }
}
