using FedOcr.Common.Files;
using FedOcr.Datasets.Inspection;
using FedOcr.Inference;
using FedOcr.Inference.Photos;
using SkiaSharp;

namespace FedOcr.Cli.Reading;

/// <summary>
/// Where <c>read --draw</c> puts each annotated photo. None takes the place of another, or of an image that is being
/// read.
/// </summary>
internal sealed class Drawings
{
    private readonly Dictionary<string, string> _targets = [];

    public Drawings(string target, string[] images)
    {
        bool hasImageName = Path.GetExtension(target).ToLowerInvariant() is ".png" or ".jpg" or ".jpeg";
        bool isFile = hasImageName && !Directory.Exists(target);
        HashSet<string> taken = new(images.Select(RealPath.Of), StringComparer.OrdinalIgnoreCase);
        if (isFile && images.Length > 1)
        {
            throw new InputException($"--draw is {target}, which cannot hold several photos. Give a folder.");
        }

        if (isFile && taken.Contains(RealPath.Of(target)))
        {
            throw new InputException($"--draw is {target}, which is the photo itself. Give another name.");
        }

        foreach (string image in images)
        {
            _targets[image] = isFile ? target : TakeFreeName(target, image, taken);
        }
    }

    public void Write(string image, FoundLine[] lines)
    {
        string target = _targets[image];
        bool isPng = target.EndsWith(".png", StringComparison.OrdinalIgnoreCase);
        SKEncodedImageFormat format = isPng ? SKEncodedImageFormat.Png : SKEncodedImageFormat.Jpeg;
        UserFile.Write(target, AnnotatedPhoto.Draw(image, lines, format));
    }

    private static string TakeFreeName(string folder, string image, HashSet<string> taken)
    {
        string name = Path.GetFileNameWithoutExtension(image);
        string path = Path.Combine(folder, $"{name}.png");
        for (int number = 2; !taken.Add(RealPath.Of(path)); number++)
        {
            path = Path.Combine(folder, $"{name}-{number}.png");
        }

        return path;
    }
}
