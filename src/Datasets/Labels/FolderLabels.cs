using FedOcr.Inference;
using FedOcr.Inference.Files;
using FedOcr.Inference.Imaging;

namespace FedOcr.Datasets.Labels;

/// <summary>Folders that carry their labels: tesstrain's <c>.gt.txt</c> pairs, or names like <c>LABEL_anything.jpg</c>.</summary>
internal static class FolderLabels
{
    public const string PairSuffix = ".gt.txt";

    public static List<LabelRow> Read(string folder, Action<string> warn)
    {
        string[] images = [.. ImageFormats.ImagesIn(folder)];
        var texts = new SortedSet<string>(
            Directory.EnumerateFiles(folder, "*" + PairSuffix, new EnumerationOptions { RecurseSubdirectories = true, MatchCasing = MatchCasing.CaseInsensitive }),
            StringComparer.OrdinalIgnoreCase);
        return texts.Count > 0 ? FromPairs(images, texts, warn) : FromNames(folder, images);
    }

    public static LabelRow ReadPair(string text, string image, Action<string> warn) => new(text, image, LabelRow.Clean(TextFile.Read(text, "label file", 1 << 20, warn)));

    private static List<LabelRow> FromPairs(string[] images, SortedSet<string> texts, Action<string> warn)
    {
        List<LabelRow> rows = [];
        foreach (string image in images)
        {
            // tesstrain also pairs line.bin.png and line.nrm.png with line.gt.txt.
            string stem = Path.ChangeExtension(image, null);
            rows.Add(texts.TryGetValue(stem + PairSuffix, out string? text) || texts.TryGetValue(Path.ChangeExtension(stem, null) + PairSuffix, out text)
                ? ReadPair(text, image, warn)
                : new LabelRow(image, image, "") { Fault = $"there is no {Path.GetFileName(stem)}{PairSuffix} beside it. Add one that holds the text." });
        }

        texts.ExceptWith(rows.Select(row => row.Place));
        return [.. rows, .. texts.Select(text => new LabelRow(text, "", "") { Fault = "there is no image of the same name. Add it, or delete this file." })];
    }

    private static List<LabelRow> FromNames(string folder, string[] images)
    {
        List<LabelRow> rows =
        [
            .. images.Select(image => Path.GetFileName(image).Split('_') is [var label, _, ..]
                ? new LabelRow(image, image, LabelRow.Clean(label))
                : new LabelRow(image, image, "") { Fault = "the name holds no label. Name it LABEL_anything.jpg, or give a label file instead of the folder." }),
        ];
        return rows.Count > 1 && rows[0].Text.Any(char.IsLetter) && rows.TrueForAll(row => row.Text == rows[0].Text)
            ? throw new InputException($"{folder}: every name starts with '{rows[0].Text}_', which does not look like a label. Name images LABEL_anything.jpg, or give a label file.")
            : rows;
    }
}
