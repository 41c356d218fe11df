using FedOcr.Common.Files;
using FedOcr.Datasets.Labels;
using FedOcr.Inference;
using FedOcr.Protocol;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Cli.Fleet;

/// <summary>A fleet's names: one on each line, or in the column of a table that is called "device" or "name".</summary>
internal static class NameFile
{
    private const int MaxBytes = 128 << 20;
    private const int RowsAboveHeader = 10;

    private static readonly string[] Delimiters = ["\t", ";", ","];
    private static readonly string[] Titles = ["device", "devicename", "name"];

    /// <summary>The whole file is checked first, so that a bad line does not leave half a fleet invited.</summary>
    public static string[] Read(string path, Action<string> warn)
    {
        string text = TextFile.Read(path, "file of names", MaxBytes, warn);
        OrderedDictionary<string, int> lineOf = [];
        foreach (var (line, cell) in CellsUnderHeader(text) ?? OnlyCells(path, text))
        {
            string place = $"{path} line {line}";
            string name = Names.Check(cell, $"{place}: a name");
            if (!lineOf.TryAdd(name, line))
            {
                throw new InputException($"{place}: '{name}' is also on line {lineOf[name]}. Name each device once.");
            }

            if (lineOf.Count > JobRules.MaxDevices)
            {
                throw new InputException($"{path}: it has more than {JobRules.MaxDevices} names. Split it.");
            }
        }

        return lineOf.Count > 0
            ? [.. lineOf.Keys]
            : throw new InputException($"{path}: it holds no name. Write one device's name on each line.");
    }

    /// <summary>Null if there is no header.</summary>
    private static IEnumerable<(int Line, string Cell)>? CellsUnderHeader(string text)
    {
        foreach (string delimiter in Delimiters)
        {
            IEnumerable<TextRow> rows = DelimitedText.Rows(text, delimiter);
            if (FindHeader(rows) is { } header)
            {
                int column = header.ColumnCalled(Titles);
                return rows.Where(row => row.Line > header.Line).Select(row => (row.Line, row[column]));
            }
        }

        return null;
    }

    // In a single column, a title cannot be told from a name, so its header must come first.
    private static TextRow? FindHeader(IEnumerable<TextRow> rows) =>
        rows.Take(RowsAboveHeader + 1)
            .Where((row, index) => index == 0 || row.Width > 1)
            .FirstOrDefault(row => row.ColumnCalled(Titles) >= 0);

    private static IEnumerable<(int Line, string Cell)> OnlyCells(string path, string text)
    {
        string delimiter = Array.Find(Delimiters, text.Contains) ?? Delimiters[0];
        foreach (TextRow row in DelimitedText.Rows(text, delimiter))
        {
            if (row.Width > 1)
            {
                throw new InputException(
                    $"{path} line {row.Line}: it has {row.Width} columns. "
                        + "Add a header that calls the column of names 'device', or put the whole name in quotes."
                );
            }

            yield return (row.Line, row[0]);
        }
    }
}
