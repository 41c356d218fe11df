using FedOcr.ClientNode;

namespace FedOcr.EmbeddedNode;

/// <summary>Stands in for an app's own store, such as a database of checked readings.</summary>
internal sealed class NamedImages(string folder) : IStickerSource
{
    public long Version => Directory.GetLastWriteTimeUtc(folder).Ticks;

    public IEnumerable<LabelledImage> Load() =>
        Directory
            .EnumerateFiles(folder)
            .Select(path => new LabelledImage(File.ReadAllBytes(path), Path.GetFileName(path).Split('_')[0]));
}
