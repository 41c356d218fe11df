using FedOcr.Inference;
using FedOcr.Inference.Files;

namespace FedOcr.Datasets.Labels;

/// <summary>The rows of a label file or folder, in whichever format it has.</summary>
internal sealed record LabelSet(string Source, IReadOnlyList<LabelRow> Rows)
{
    public const int MaxFileBytes = 512 << 20;

    /// <summary>The file that stands for a folder, and that our own generators write.</summary>
    public const string DefaultFileName = "labels.tsv";

    /// <summary>The same, for whole photos.</summary>
    public const string SceneFileName = "scenes.txt";

    /// <summary>Reads labels. <paramref name="warn"/> hears of every guess that was made.</summary>
    public static LabelSet Read(string path, Action<string> warn) => ReadAny(path, warn) is { Rows.Count: > 0 } labels
        ? labels
        : throw new InputException($"{path}: there are no labelled images in it. Each row needs an image file and its text.");

    /// <summary>Changes whenever the labels at the path are edited, added to or removed.</summary>
    public static (long Bytes, DateTime Written) Stamp(string path) => (Directory.Exists(path = Resolved(path))
        ? new DirectoryInfo(path).EnumerateFiles("*", new EnumerationOptions { RecurseSubdirectories = true })
        : [new FileInfo(path)])
        .Where(file => file.Exists).Aggregate((Bytes: 0L, Written: DateTime.MinValue), (stamp, file) => (stamp.Bytes + file.Length, file.LastWriteTimeUtc > stamp.Written ? file.LastWriteTimeUtc : stamp.Written));

    /// <summary>Also takes a set with no rows yet, as a new site has.</summary>
    public static LabelSet ReadAny(string path, Action<string> warn)
    {
        path = Resolved(path);
        return new LabelSet(path, Directory.Exists(path) ? FromFolder(path, warn) : FromFile(path, warn));
    }

    private static List<LabelRow> FromFolder(string path, Action<string> warn) =>
        SceneLabels.IcdarFilesIn(path) is { Length: > 0 } files ? SceneLabels.FromIcdar(path, files, warn) : FolderLabels.Read(path, warn);

    private static List<LabelRow> FromFile(string path, Action<string> warn)
    {
        string text = TextFile.Read(path, "label file", MaxFileBytes, warn);
        return SceneLabels.IsDetectionList(text) ? SceneLabels.FromDetectionList(path, text)
            : path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) ? CocoLabels.Read(path, text)
            : TableLabels.Read(path, text, warn);
    }

    private static string Resolved(string path) => Array.Find([Path.Combine(path, DefaultFileName), Path.Combine(path, SceneFileName)], File.Exists) ?? path;
}
