namespace FedOcr.Common.Files;

/// <summary>One name for a file, however it was spelt and through whichever links it was reached.</summary>
internal static class RealPath
{
    private const int MostLinks = 40;

    public static StringComparer Comparer { get; } =
        OperatingSystem.IsLinux() ? StringComparer.Ordinal : StringComparer.OrdinalIgnoreCase;

    public static string Of(string path) => Resolve(Path.GetFullPath(path), MostLinks);

    private static string Resolve(string fullPath, int linksLeft)
    {
        if (Path.GetDirectoryName(fullPath) is not { } parent)
        {
            return fullPath;
        }

        string folder = Resolve(parent, linksLeft);
        string path = Path.Join(folder, Path.GetFileName(fullPath));
        if (linksLeft == 0 || new FileInfo(path).LinkTarget is not { } target)
        {
            return path;
        }

        return Resolve(Path.GetFullPath(target, folder), linksLeft - 1);
    }
}
