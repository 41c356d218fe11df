using FedOcr.Common.Files;
using FedOcr.Datasets.Inspection;
using FedOcr.Inference;
using FedOcr.Inference.Photos;
using SkiaSharp;

namespace FedOcr.Cli.Reading;

/// <summary>Where <c>read --draw</c> puts each annotated photo. None takes the place of another, or of an image that is being read.</summary>
internal sealed class Drawings
{
    private readonly Dictionary<string, string> _targets = [];

    public Drawings(string target, string[] images)
    {
        bool isFile =
            !Directory.Exists(target) && Path.GetExtension(target).ToLowerInvariant() is ".png" or ".jpg" or ".jpeg";
        HashSet<string> taken = new(images.Select(RealPath.Of), StringComparer.OrdinalIgnoreCase);
        if (isFile && (images.Length > 1 || taken.Contains(RealPath.Of(target))))
        {
            throw new InputException(
                $"--draw is {target}, which {(images.Length > 1 ? "cannot hold several photos. Give a folder" : "is the photo itself. Give another name")}."
            );
        }

        foreach (string image in images)
        {
            _targets[image] = isFile
                ? target
                : Enumerable
                    .InfiniteSequence(1, 1)
                    .Select(number =>
                        Path.Combine(
                            target,
                            $"{Path.GetFileNameWithoutExtension(image)}{(number == 1 ? "" : $"-{number}")}.png"
                        )
                    )
                    .First(path => taken.Add(RealPath.Of(path)));
        }
    }

    public void Write(string image, FoundLine[] lines) =>
        UserFile.Write(
            _targets[image],
            AnnotatedPhoto.Draw(
                image,
                lines,
                _targets[image].EndsWith(".png", StringComparison.OrdinalIgnoreCase)
                    ? SKEncodedImageFormat.Png
                    : SKEncodedImageFormat.Jpeg
            )
        );
}
