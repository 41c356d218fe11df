using FedOcr.Inference;

namespace FedOcr.Datasets.Labels;

/// <summary>The rows of a label file or folder, in whichever format it has.</summary>
internal sealed record LabelSet(string Source, IReadOnlyList<LabelRow> Rows)
{
    public const int MaxFileBytes = 512 << 20;

    /// <summary>The file that stands for a folder, and that our own generators write.</summary>
    public const string DefaultFileName = "labels.tsv";

    /// <summary>Reads labels. <paramref name="warn"/> hears of every guess that was made.</summary>
    public static LabelSet Read(string path, Action<string> warn)
    {
        if (Directory.Exists(path) && File.Exists(Path.Combine(path, DefaultFileName)))
        {
            path = Path.Combine(path, DefaultFileName);
        }

        List<LabelRow> rows = Directory.Exists(path) ? FolderLabels.Read(path, warn)
            : path.EndsWith(".json", StringComparison.OrdinalIgnoreCase) ? CocoLabels.Read(path, warn)
            : TableLabels.Read(path, warn);
        return rows.Count > 0 ? new LabelSet(path, rows) : throw new InputException($"{path}: there are no labelled images in it. Each row needs an image file and its text.");
    }
}
