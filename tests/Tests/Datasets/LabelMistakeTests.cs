using FedOcr.Datasets.Labels;

namespace FedOcr.Tests.Datasets;

public sealed class LabelMistakeTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    public LabelMistakeTests() => _folder.Write("a.png", "");

    [Theory]
    [InlineData("\t")]
    [InlineData(",")]
    [InlineData(";")]
    [InlineData(" ")]
    public void Row_WithAWrongSeparator_IsReportedWhereverItStands(string separator)
    {
        var cases =
            from wrong in ((string[])["\t", ",", ";", " ", "|", ":", ""]).Except([separator])
            from header in (string[])["", $"file{separator}text\n"]
            from place in Enumerable.Range(0, 3)
            select (wrong, header, place);
        Assert.All(cases, sample =>
        {
            var lines = Enumerable
                .Range(0, 3)
                .Select(row => $"a.png{(row == sample.place ? sample.wrong : separator)}{row}\n");

            IReadOnlyList<LabelRow> rows = Read(sample.header + string.Concat(lines));

            Assert.Equal(3, rows.Count);
            Assert.Contains("separator", rows[sample.place].Fault);
            Assert.Equal(2, rows.Index().Count(row => row.Item.Fault is null && row.Item.Text == $"{row.Index}"));
        });
    }

    [Fact]
    public void Rows_BelowAnOpenQuote_AreKept()
    {
        IReadOnlyList<LabelRow> rows = Read("file,text\na.png,\"1\na.png,2\n\na.png,3\n");

        Assert.Contains("quote", rows[0].Fault);
        Assert.Equal([("2", '3'), ("3", '5')], rows.Skip(1).Select(row => (row.Text, row.Place[^1])));
    }

    [Theory]
    [InlineData("file,text\na.png,\"48\r\n21\"", "48 21", "two lines")]
    [InlineData("a.png\t48\u202821\n", "48 21", "two lines")]
    [InlineData("""{"a.png": "48\n21"}""", "48 21", "two lines")]
    [InlineData("""a.png	[{"transcription": "48\n21", "points": [[0, 0], [90, 20]]}]""", "48 21", "two lines")]
    [InlineData("file,text\na.png,123.0", "123.0", "pandas")]
    [InlineData("""{"filename": "a.png", "text": 123.0}""", "123.0", "pandas")]
    [InlineData("a.png;1,2E+11\na.png;7", "1,2E+11", "spreadsheet")]
    [InlineData("file,text,client\na.png,12 north\na.png,7,south", "12 north", "fewer cells")]
    public void DoubtfulLabel_IsKept_WithAWarningThatNamesTheFile(string labels, string text, string cause)
    {
        Assert.Equal(text, Read(labels)[0].Lines().Single().Text);
        Assert.Contains(cause, Assert.Single(_warnings));
        Assert.Contains("l.txt", _warnings[0]);
    }

    [Fact]
    public void Readings_WithTenths_GetNoWarning()
    {
        Assert.Equal(["12.0", "12.5", "13.1"], Read("a.png,12.0\na.png,12.5\na.png,13.1").Select(row => row.Text));
        Assert.Empty(_warnings);
    }

    [Theory]
    [InlineData("\uFEFF\u200B\u200C\u200D\u2060\u00AD")]
    [InlineData("\u200E\u200F\u061C\u202A\u202E\u2066\u2069")]
    [InlineData("\u0001\u001D\u007F\u009F")]
    [InlineData("\uFE0F\u034F\u180E\u3164\U000E0100\U000E0041")]
    public void InvisibleCharacters_AreDropped(string marks)
    {
        LabelRow row = Assert.Single(Read($"a.png{marks}\t{marks}e{marks}\u0301\u202F1{marks}"));

        Assert.Equal((_folder["a.png"], "é 1"), (row.ImagePath, row.Text));
        Assert.Equal("é", LabelRow.Clean($"e{marks}\u0301"));
    }

    public void Dispose() => _folder.Dispose();

    private IReadOnlyList<LabelRow> Read(string labels) =>
        LabelSet.Read(_folder.Write("l.txt", labels), _warnings.Add).Rows;
}
