using System.Text;
using CsCheck;
using FedOcr.Datasets.Labels;
using FedOcr.Inference;

namespace FedOcr.Tests.Datasets;

public sealed class LabelTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly List<string> _warnings = [];

    public LabelTests()
    {
        _folder.Write("img/a.png", "");
        _folder.Write("img/b.png", "");
    }

    [Theory]
    [InlineData("file\ttext\nimg/a.png\t007\nimg/b.png\tÉ 1,5\n")]
    [InlineData("img/a.png\t007\nimg/b.png\tÉ 1,5")]
    [InlineData("img/a.png 007\nimg/b.png É 1,5")]
    [InlineData("007\timg/a.png\nÉ 1,5\timg/b.png")]
    [InlineData("File,TEXT\r\nimg\\a.png,007\r\n\r\n,\r\nimg\\b.png,\"É 1,5\"\r\n")]
    [InlineData(
        "sep=;\nMeter photos, March\n\nNotes;Label;File Name\n\"two\nlines\";007;img/a.png\n;É 1,5;img/b.png\n"
    )]
    [InlineData("Bild;Wert\rimg/a.png;=\"007\"\rimg/b.png;E\u0301\u00a01,5\r")]
    [InlineData("\"file\" , \"text\"\n IMG/A.PNG , \"007\" \nimg/b.png, \"É 1,5\"\n# end\n")]
    [InlineData("file\ttext\nimg/a.png\t007\nfile\ttext\nimg/b.png\tÉ 1,5\t\t\n")]
    public void Table_InAnyLayout_GivesTheSameRows(string table) => AssertCleanRows(_folder.Write("labels.csv", table));

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("windows-1252", false)]
    public void Table_InAnyEncoding_GivesTheSameRows(string name, bool mark)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        byte[] preamble = mark ? encoding.GetPreamble() : [];
        byte[] table = encoding.GetBytes("file\ttext\nimg/a.png\t007\nimg/b.png\tÉ 1,5");

        AssertCleanRows(_folder.Write("labels.tsv", [.. preamble, .. table]));
        Assert.Equal(name == "windows-1252", _warnings.Count > 0);
    }

    [Fact]
    public void Table_InMixedEncodings_IsRefusedWithTheLine()
    {
        string path = _folder.Write("labels.tsv", [.. "img/a.png\tÉ\nimg/b.png\t"u8, 0xC9]);

        Assert.Contains("line 2", Assert.Throws<InputException>(() => Read(path)).Message);
    }

    [Fact]
    public void TesstrainPairs_GiveTheSameRows()
    {
        _folder.Write("img/a.gt.txt", "007\n");
        _folder.Write("img/b.gt.txt", "\uFEFFÉ 1,5\r\n");
        AssertCleanRows(_folder["img"]);
    }

    [Fact]
    public void LabelsInNames_AreRead()
    {
        _folder.Write("named/007_north_1.JPG", "");
        _folder.Write("named/12.5_x.png", "");
        Assert.Equal(["007", "12.5"], Read(_folder["named"]).Select(row => row.Text));
    }

    [Fact]
    public void CocoBoxes_AreReadLeftToRight()
    {
        const string Coco = """
            {"images": [{"id": 7, "file_name": "img/a.png"}],
             "categories": [{"id": 1, "name": "A"}, {"id": 2, "name": "0"}],
             "annotations": [{"image_id": 7, "category_id": 1, "bbox": [20, 0, 8, 9]},
                             {"image_id": 7, "category_id": 2, "bbox": [2, 0, 8.5, 9]}]}
            """;

        LabelRow row = Read(_folder.Write("boxes.json", Coco)).Single();

        Assert.Equal("0A", row.Text);
        Assert.Equal([new Extent(2, 10.5f), new Extent(20, 28)], row.Extents);
    }

    [Fact]
    public void UnquotedTsv_WithInchMarks_KeepsThem() =>
        Assert.Equal(
            ["\"5", "12\"", "3"],
            Read(_folder.Write("labels.tsv", "img/a.png\t\"5\nimg/b.png\t12\"\nimg/c.png\t3\n")).Select(row => row.Text)
        );

    [Theory]
    [InlineData("file,text\n\nimg/a.png,1,5", "line 3", "3 cells")]
    [InlineData("file,text\nimg/a.png,\"15\nimg/b.png,2", "line 2", "quote")]
    [InlineData("file,text\n,15", "line 2", "names no image")]
    public void AmbiguousRow_IsFaultedWithItsLine(string table, string line, string cause)
    {
        LabelRow row = Read(_folder.Write("labels.csv", table))[0];
        Assert.EndsWith(line, row.Place);
        Assert.Contains(cause, row.Fault);
    }

    [Theory]
    [InlineData("", "no labelled images")]
    [InlineData("007\n008\n", "no row has both")]
    [InlineData("file,text\n", "no labelled images")]
    [InlineData("Bild,Ort,Wert\nimg/a.png,Bonn,7", "is called 'text'")]
    [InlineData("PK\u0003\u0004", "workbook")]
    public void UnusableTable_IsRefusedByName(string table, string cause)
    {
        string message = Assert.Throws<InputException>(() => Read(_folder.Write("labels.csv", table))).Message;
        Assert.Contains("labels.csv", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("labels.csv", "file,text,also\nimg/a.png,\"0,7\",1|2\nimg/b.png,é,\n")]
    [InlineData(
        "coco.json",
        """
            {"images":[{"id":1,"file_name":"a"}],"categories":[{"id":1,"name":"A"}],
            "annotations":[{"image_id":1,"category_id":1,"bbox":[1,2,3,4]}]}
            """
    )]
    public void Parser_CorruptFiles_NeverCrashes(string name, string text)
    {
        void Check(byte[] file)
        {
            Exception? failure = Record.Exception(() => Read(_folder.Write(name, file)));
            Assert.True(failure is null or InputException, failure?.ToString());
        }

        ForAll(Corruptions(Encoding.UTF8.GetBytes(text), within: 200), Check, count: 600);
    }

    [Fact]
    public void QuotedCells_AnyLabel_ComesBack() =>
        ForAll(Gen.Select(Gen.String[Gen.Char["07aé,;\"|'\\-"], 1, 8], Gen.Char[",;\t"]), sample =>
        {
            var (label, delimiter) = sample;
            string escaped = label.Replace("\"", "\"\"");
            string path = _folder.Write("labels.csv", $"file{delimiter}text\nimg/a.png{delimiter}\"{escaped}\"");

            Assert.Equal(label, Read(path).Single().Text);
        });

    public void Dispose() => _folder.Dispose();

    private IReadOnlyList<LabelRow> Read(string path) => LabelSet.Read(path, _warnings.Add).Rows;

    private void AssertCleanRows(string path) =>
        Assert.Equal(
            [(_folder["img/a.png"], "007", null), (_folder["img/b.png"], "É 1,5", null)],
            Read(path).Select(row => (row.ImagePath, row.Text, row.Fault))
        );
}
