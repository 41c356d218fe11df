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
    private static readonly string[] WriterNames = ["writer", "writerid", "signer"];

    public int Writer { get; private init; } = -1;

    public int Kind { get; private init; } = -1;

    /// <summary>The column that a row cannot do without: its text, or in a table of signatures its writer.</summary>
    public int Label => Text >= 0 ? Text : Writer;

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
        Sample Split(string delimiter) => new(delimiter, [.. DelimitedText.Rows(start, delimiter).Take(SampleRows)]);

        Sample[] samples = Array.ConvertAll(Delimiters, Split);
        foreach (var (delimiter, rows) in samples.Where(sample => sample.Delimiter != " "))
        {
            if (rows.TakeWhile(row => ImageColumn(row) < 0).LastOrDefault(IsKnownHeader) is { } header)
            {
                return Under(header, delimiter, firstLine: header.Line + 1, header.ColumnCalled(FileNames));
            }
        }

        return Guess(path, samples.MaxBy(sample => sample.Rows.Count(HasImageAndMore))!);
    }

    private static TableLayout Guess(string path, Sample best)
    {
        TextRow? first = best.Rows.FirstOrDefault(HasImageAndMore);
        if (first is null)
        {
            throw new InputException(
                $"{path}: no row has both an image file and its text. "
                    + "Write one image a row, with a tab or a comma as the separator: img/1.jpg<TAB>00141"
            );
        }

        int file = ImageColumn(first);
        int firstLine = best.Rows.First(row => ImageColumn(row) >= 0).Line;
        TextRow? above = best.Rows.LastOrDefault(row => row.Line < firstLine && !row.MentionsImage);

        // A header in words we do not know: with two columns there is no doubt, with more there is.
        bool isWide = first.Width > 2 && best.Delimiter != " ";
        if (isWide && above is { Width: > 2 } && !IsIndexedPair(above, file))
        {
            if (!NamesLabels(above))
            {
                throw new InputException(
                    $"{path} line {above.Line}: none of the columns ({string.Join(", ", above.Cells)}) "
                        + "is called 'text'. Give that name to the column with the labels, or for signatures 'writer'."
                );
            }

            return Under(above, best.Delimiter, firstLine, file);
        }

        TextRow[] data = Array.FindAll(best.Rows, row => row.Line >= firstLine);
        if (IcdarLabels.AreScripts(Array.ConvertAll(data, row => row.Width > file + 2 ? row[file + 1] : "")))
        {
            return new(best.Delimiter, firstLine, file, file + 2) { TextRunsOn = true };
        }

        int label = file + 1 < first.Width ? file + 1 : file - 1;
        return new(best.Delimiter, firstLine, file, label) { TextRunsOn = best.Delimiter == " " && label == 1 };
    }

    private static TableLayout Under(TextRow header, string delimiter, int firstLine, int file) =>
        new(
            delimiter,
            firstLine,
            file,
            Text: header.ColumnCalled(TextNames),
            Client: header.ColumnCalled(ClientNames),
            Also: header.ColumnCalled(["also"]),
            header
        )
        {
            Writer = header.ColumnCalled(WriterNames),
            Kind = header.ColumnCalled(["kind"]),
        };

    private static bool IsKnownHeader(TextRow row) => row.ColumnCalled(FileNames) >= 0 && NamesLabels(row);

    private static bool NamesLabels(TextRow header) => header.ColumnCalled([.. TextNames, .. WriterNames]) >= 0;

    private static bool HasImageAndMore(TextRow row) => row.Width > 1 && ImageColumn(row) >= 0;

    // pandas writes its row numbers first, in a column with no name.
    private static bool IsIndexedPair(TextRow header, int file) =>
        file > 0 && header.Width == 3 && header[0] is "" or "Unnamed: 0";

    private static int ImageColumn(TextRow row) => Array.FindIndex(row.Cells, ImageFormats.HasImageExtension);

    /// <summary>The first rows of a table, as one delimiter splits them.</summary>
    private sealed record Sample(string Delimiter, TextRow[] Rows);
}
