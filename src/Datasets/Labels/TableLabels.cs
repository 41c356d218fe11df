namespace FedOcr.Datasets.Labels;

/// <summary>TSV, CSV and PaddleOCR recognition lists.</summary>
internal static class TableLabels
{
    public static List<LabelRow> Read(string path, string text, Action<string> warn)
    {
        if (string.IsNullOrWhiteSpace(text))
        {
            return [];
        }

        var layout = TableLayout.Detect(path, text);
        List<TextRow> rows =
        [
            .. DelimitedText.Rows(text, layout.Delimiter)
                .Where(row => row.Line >= layout.FirstLine && !row.Cells.SequenceEqual(layout.Header?.Cells ?? []) && !IsComment(row)),
        ];
        if (layout is { Header: null, Delimiter: not " " } && rows.Find(row => row.Width > 2) is { } wide)
        {
            warn($"{path} line {wide.Line}: there is no header, so column {layout.Text + 1} is taken as the text and further columns are ignored. To use them, add a header such as: file, text, client, also.");
        }

        var images = new ImageLocator(path, rows.Select(row => row[layout.File]));
        return rows.ConvertAll(row => new LabelRow($"{path} line {row.Line}", images.Locate(row[layout.File]), LabelRow.Clean(TextOf(row, layout)))
        {
            Client = LabelRow.Clean(row[layout.Client]) is { Length: > 0 } client ? client : null,
            Also = [.. row[layout.Also].Split('|').Select(LabelRow.Clean).Where(reading => reading.Length > 0)],
            Fault = FaultOf(row, layout),
        });
    }

    private static bool IsComment(TextRow row) => row.Width == 1 && row[0] is ['#' or '`', ..];

    private static string TextOf(TextRow row, TableLayout layout) =>
        layout is { Delimiter: " ", Text: 1 } ? string.Join(' ', row.Cells.Skip(1)) : row[layout.Text];

    private static string? FaultOf(TextRow row, TableLayout layout) =>
        row.HasOpenQuote ? "a cell opens a quote that it does not close. Close it, and double any quote inside."
        : row[layout.File].Length == 0 ? "the row names no image. Add the file, or delete the row."
        : row.Width > layout.Header?.Cells.Length ? $"the row has {row.Width} cells and the header {layout.Header.Cells.Length}. Put quotes around a cell that holds the separator."
        : null;
}
