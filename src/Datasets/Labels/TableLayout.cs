using FedOcr.Inference;
using FedOcr.Inference.Imaging;

namespace FedOcr.Datasets.Labels;

/// <summary>Where a label table keeps what. A column that is absent has index -1.</summary>
internal sealed record TableLayout(
    string Delimiter,
    int FirstLine,
    int File,
    int Text,
    int Client = -1,
    int Also = -1,
    TextRow? Header = null
)
{
    private const int SampleRows = 40;
    private const int SampleCharacters = 1 << 18;

    private static readonly string[] Delimiters = ["\t", ";", ",", "|", " "];

    // In order of preference, for a table that has more than one of them.
    private static readonly string[] FileNames =
    [
        "file",
        "filename",
        "filepath",
        "image",
        "imagepath",
        "imagefile",
        "imagename",
        "img",
        "imgpath",
        "path",
        "photo",
        "picture",
    ];
    private static readonly string[] TextNames =
    [
        "text",
        "label",
        "transcription",
        "groundtruth",
        "gt",
        "reading",
        "words",
        "value",
    ];
    private static readonly string[] ClientNames = ["client", "site", "device"];

    /// <summary>Set if the text takes the rest of the row, separators and all.</summary>
    public bool TextRunsOn { get; private init; }

    public string SeparatorName =>
        Delimiter switch
        {
            "\t" => "one tab",
            " " => "a space",
            _ => $"one '{Delimiter}'",
        };

    public static TableLayout Detect(string path, string text)
    {
        string start = text[..Math.Min(text.Length, SampleCharacters)];
        var samples = Delimiters
            .Select(delimiter =>
                (Delimiter: delimiter, Rows: DelimitedText.Rows(start, delimiter).Take(SampleRows).ToArray())
            )
            .ToArray();
        foreach (var (delimiter, rows) in samples.Where(sample => sample.Delimiter != " "))
        {
            if (
                rows.TakeWhile(row => ImageColumn(row) < 0)
                    .LastOrDefault(row => Column(row, FileNames) >= 0 && Column(row, TextNames) >= 0) is
                { } header
            )
            {
                return new(
                    delimiter,
                    header.Line + 1,
                    Column(header, FileNames),
                    Column(header, TextNames),
                    Column(header, ClientNames),
                    Column(header, ["also"]),
                    header
                );
            }
        }

        var best = samples.MaxBy(sample => sample.Rows.Count(row => row.Width > 1 && ImageColumn(row) >= 0));
        TextRow first = best.Rows.FirstOrDefault(row => row.Width > 1 && ImageColumn(row) >= 0)
            ?? throw new InputException(
                $"{path}: no row has both an image file and its text. Write one image a row, with a tab or a comma as the separator: img/1.jpg<TAB>00141"
            );
        int file = ImageColumn(first);
        int firstLine = best.Rows.First(row => ImageColumn(row) >= 0).Line;
        TextRow? above = best.Rows.LastOrDefault(row => row.Line < firstLine && !row.MentionsImage);

        // A header in words we do not know: with two columns there is no doubt, with more there is.
        if (
            above is { Width: > 2 } unknown
            && first.Width > 2
            && best.Delimiter != " "
            && !IsIndexedPair(unknown, file)
        )
        {
            return Column(unknown, TextNames) >= 0
                ? new(
                    best.Delimiter,
                    firstLine,
                    file,
                    Column(unknown, TextNames),
                    Column(unknown, ClientNames),
                    Column(unknown, ["also"]),
                    unknown
                )
                : throw new InputException(
                    $"{path} line {unknown.Line}: none of the columns ({string.Join(", ", unknown.Cells)}) is called 'text'. Give that name to the column with the labels."
                );
        }

        TextRow[] data = Array.FindAll(best.Rows, row => row.Line >= firstLine);
        if (IcdarLabels.AreScripts(Array.ConvertAll(data, row => row.Width > file + 2 ? row[file + 1] : "")))
        {
            return new(best.Delimiter, firstLine, file, file + 2) { TextRunsOn = true };
        }

        int label = file + 1 < first.Width ? file + 1 : file - 1;
        return new(best.Delimiter, firstLine, file, label) { TextRunsOn = best.Delimiter == " " && label == 1 };
    }

    // pandas writes its row numbers first, in a column with no name.
    private static bool IsIndexedPair(TextRow header, int file) =>
        file > 0 && header.Width == 3 && header[0] is "" or "Unnamed: 0";

    private static int ImageColumn(TextRow row) => Array.FindIndex(row.Cells, ImageFormats.HasImageExtension);

    private static int Column(TextRow header, string[] names) =>
        names
            .Select(name =>
                Array.FindIndex(header.Cells, cell =>
                    string.Concat(cell.Where(char.IsLetterOrDigit)).Equals(name, StringComparison.OrdinalIgnoreCase)
                )
            )
            .FirstOrDefault(index => index >= 0, -1);
}
