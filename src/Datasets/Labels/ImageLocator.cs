using FedOcr.Inference.ModelFiles;

namespace FedOcr.Datasets.Labels;

/// <summary>Finds the images that a label file names, also when it was written on a system that ignores case or accents' encoding.</summary>
internal sealed class ImageLocator
{
    private readonly string _root;
    private readonly Dictionary<string, ILookup<string, string>> _listings = [];

    /// <summary>Paths start at the label file's folder. Only if none of the first few is there, the usual alternatives are tried.</summary>
    public ImageLocator(string labelFile, IEnumerable<string> names)
    {
        string home = Path.GetDirectoryName(labelFile) ?? "";
        string[] roots = [home, Path.Combine(home, "images"), Path.Combine(home, "..")];
        string[] sample = [.. names.Take(50)];
        _root = roots.FirstOrDefault(root => sample.Any(name => File.Exists(Locate(root, name)))) ?? home;
    }

    public string Locate(string name) => Locate(_root, name);

    private string Locate(string root, string name)
    {
        string path = Path.Combine(root, name.Replace('\\', '/'));
        return File.Exists(path) ? path : Similar(path) ?? path;
    }

    private string? Similar(string path)
    {
        string? folder = Path.GetDirectoryName(path);
        folder = folder == "" ? "." : folder is null || Directory.Exists(folder) ? folder : Similar(folder);
        if (!Directory.Exists(folder))
        {
            return null;
        }

        if (!_listings.TryGetValue(folder, out var listing))
        {
            listing = _listings[folder] = Directory.EnumerateFileSystemEntries(folder, "*", new EnumerationOptions())
                .ToLookup(entry => Alphabet.Composed(Path.GetFileName(entry)), StringComparer.OrdinalIgnoreCase);
        }

        return listing[Alphabet.Composed(Path.GetFileName(path))].ToArray() is [var only] ? only : null;
    }
}
