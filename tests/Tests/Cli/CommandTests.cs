using System.Text.Json;
using SkiaSharp;

namespace FedOcr.Tests.Cli;

public sealed class CommandTests : IDisposable
{
    private readonly TempFolder _folder = new();
    private readonly string[] _rows;

    public CommandTests() => _rows = _folder.WriteSite("north", 24, seed: 1);

    private string Labels => _folder["north.tsv"];

    private string Model => _folder["m.safetensors"];

    [Fact]
    public async Task Demo_PrintsTheComparisonAndReadings()
    {
        string output = (await Fedocr.RunAsync("demo", "--rounds", "2")).Out;
        Assert.Matches(@"federated .* \d+\.\d%[\s\S]*pooled.*%[\s\S]*alone.*%[\s\S]*read .* labelled \d{4}", output);
    }

    [Fact]
    public async Task Simulate_Compare_ScoresPooledAndEachSite()
    {
        JsonElement result = (
            await Fedocr.RunAsync(
                "simulate",
                "--data",
                Labels,
                "--test",
                Labels,
                "--out",
                Model,
                "--clients",
                "3",
                "--rounds",
                "2",
                "--compare",
                "--json"
            )
        ).Json;
        JsonElement evaluated = (await Fedocr.RunAsync("eval", Model, Labels, "--json")).Json;

        Assert.Equal(3, result.GetProperty("alone").GetArrayLength());
        Assert.InRange(result.GetProperty("pooled").GetProperty("charAccuracy").GetDouble(), 0.8, 1);
        Assert.Equal(evaluated.GetProperty("lineAccuracy").GetDouble(), result.GetProperty("lineAccuracy").GetDouble());
        Assert.Equal(24, evaluated.GetProperty("lines").GetInt32());
    }

    [Fact]
    public async Task Sweep_RunsEachSettingWithEachSeed()
    {
        JsonElement rows = (
            await Fedocr.RunAsync(
                "sweep",
                "--data",
                Labels,
                "--test",
                Labels,
                "--clients",
                "2",
                "--rounds",
                "1",
                "--seeds",
                "2",
                "--vary",
                "compress=none,top-k",
                "--json"
            )
        ).Json;
        double Uploaded(int row) => rows[row].GetProperty("uploadedMegabytes").GetProperty("mean").GetDouble();

        Assert.Equal("compress=top-k", rows[1].GetProperty("settings").GetString());
        Assert.InRange(Uploaded(0) / Uploaded(1), 15, 20);
        Assert.True(rows[0].GetProperty("linePercent").TryGetProperty("deviation", out _));
    }

    [Fact]
    public async Task Train_FromASharedModel_KeepsItsAlphabetAndPattern()
    {
        await Fedocr.RunAsync(
            "train",
            "--data",
            Labels,
            "--out",
            _folder["shared.safetensors"],
            "--alphabet",
            Digits + "AB",
            "--pattern",
            @"\d{3}",
            "--steps",
            "1"
        );
        await Fedocr.RunAsync(
            "train",
            "--data",
            Labels,
            "--out",
            Model,
            "--init",
            _folder["shared.safetensors"],
            "--steps",
            "1"
        );

        Assert.Equal(
            Digits + "AB",
            (await Fedocr.RunAsync("model", "info", Model, "--json")).Json.GetProperty("alphabet").GetString()
        );
        Assert.All((await Fedocr.RunAsync("read", Model, _folder["img"], "--json")).Json.EnumerateArray(), line =>
            Assert.Matches(@"^\d{3}$", line.GetProperty("text").GetString())
        );
    }

    [Fact]
    public async Task Train_WithThePin_ReadsWithTheDpDecoder()
    {
        await Fedocr.RunAsync(
            "data",
            "synth",
            "--out",
            _folder["made"],
            "--count",
            "300",
            "--alphabet",
            Digits,
            "--length",
            "4",
            "--styles",
            "dots",
            "--effects",
            "contrast"
        );
        await Fedocr.RunAsync(
            "train",
            "--data",
            _folder["made/coco.json"],
            "--out",
            Model,
            "--pin",
            "balanced",
            "--steps",
            "150"
        );

        Assert.Equal(
            "dp",
            (await Fedocr.RunAsync("model", "info", Model, "--json")).Json.GetProperty("decoder").GetString()
        );
        Assert.InRange(
            (await Fedocr.RunAsync("eval", Model, _folder["made"], "--json"))
                .Json.GetProperty("charAccuracy")
                .GetDouble(),
            0.85,
            1
        );
        await Fedocr.AssertRefusedAsync(["train", "--data", Labels, "--out", Model, "--pin", "all"], "COCO");
    }

    [Fact]
    public async Task Read_WithOneBadImage_ReadsTheOthersAndAbstainsWhenUnsure()
    {
        Fedocr result = await Fedocr.TryAsync(
            "read",
            "starter",
            _folder.Write("bad.png", "junk"),
            _folder["img/north-photo0.png"],
            "--min-confidence",
            "1",
            "--json"
        );

        Assert.Equal(2, result.ExitCode);
        Assert.Contains("bad.png: the file is not an image", result.Error);
        JsonElement line = Assert.Single(result.Json.EnumerateArray());
        Assert.Equal(
            (_folder["img/north-photo0.png"], "", true),
            (
                line.GetProperty("file").GetString(),
                line.GetProperty("text").GetString(),
                line.GetProperty("abstained").GetBoolean()
            )
        );
    }

    [Fact]
    public async Task DataCheck_ListsEachProblemWithItsLine()
    {
        _folder.Write("bad.png", "junk");
        string data = _folder.WriteLabels(
            "messy.tsv",
            [
                _rows[0],
                "gone.png\t1",
                "bad.png\t1",
                "img/north-photo1.png\t12X",
                $"img/north-photo2.png\t{new string('1', 60)}",
                "img/north-photo0.png\t9",
                $"img/north-photo3.png\t{new string('1', 300)}",
            ]
        );

        Fedocr result = await Fedocr.TryAsync(
            "data",
            "check",
            data,
            "--alphabet",
            Digits,
            "--test",
            _folder.WriteLabels("test.tsv", [_rows[5], _rows[0]]),
            "--sheet",
            _folder["sheet.png"]
        );

        string[] expected =
        [
            "line 3: .*gone.png: no such image",
            "line 4: .*not an image",
            "line 5: 'X'",
            "line 6: .*too long",
            "line 7: a duplicate of .* line 2",
            "line 8: .*limit of 256",
            "test.tsv line 3: overlap",
        ];
        Assert.All(expected, pattern => Assert.Matches(pattern, result.Out));
        Assert.Equal(2, result.ExitCode);
        Assert.True(SKBitmap.DecodeBounds(_folder["sheet.png"]).Width > 1000);
    }

    [Fact]
    public async Task DataCheck_FindsImagesInTheNamedFolder_AndTakesNoInvisibleCharacterAsAClass()
    {
        string labels = _folder.WriteLabels("far/away/labels.tsv", _rows.Select(row => row.Replace("img/", null)));

        Fedocr result = await Fedocr.RunAsync(
            "data",
            "check",
            labels,
            "--images",
            _folder["img"],
            "--alphabet",
            $"\u200E{Digits}\u00AD",
            "--sheet",
            _folder["sheet.png"],
            "--json"
        );

        Assert.Equal(24, result.Json.GetProperty("usable").GetInt32());
        Assert.Equal(Digits, result.Json.GetProperty("alphabet").GetString());
    }

    [Fact]
    public async Task Training_SkipsAFewBadRows_ButStopsAtMost()
    {
        Fedocr few = await Fedocr.RunAsync(
            "train",
            "--data",
            _folder.WriteLabels("few.tsv", [.. _rows, "gone.png\t1"]),
            "--out",
            Model,
            "--steps",
            "1"
        );
        Assert.Matches(@"1 of 25 rows were skipped:\s+.*line 26: .*gone.png", few.Error);
        await Fedocr.AssertRefusedAsync(
            ["train", "--data", _folder.WriteLabels("most.tsv", [_rows[0], "a.png\t1", "b.png\t1"]), "--out", Model],
            "2 of 3 rows",
            "a.png"
        );
        await Fedocr.AssertRefusedAsync(["eval", "starter", _folder["few.tsv"]], "line 26");
    }

    [Theory]
    [InlineData("fcn")]
    [InlineData("geotrnet")]
    public async Task Explain_DrawsAPicture(string kind)
    {
        await Fedocr.RunAsync("train", "--data", Labels, "--out", Model, "--model", kind, "--steps", "1");
        await Fedocr.RunAsync("model", "explain", Model, _folder["img/north-photo0.png"], "--out", _folder["why.png"]);

        using var picture = SKBitmap.Decode(_folder["why.png"]);
        Assert.True(picture.Pixels.Distinct().Count() > 100);
    }

    [Theory]
    [InlineData("read {}gone.safetensors {}img", "gone.safetensors: no such model file")]
    [InlineData("read {}north.tsv {}img", "north.tsv: this is not a safetensors file")]
    [InlineData("read starter {}img --pattern [", "regular expression")]
    [InlineData("eval starter {}gone.tsv", "gone.tsv: no such label file")]
    [InlineData("simulate --data {}north.tsv --out {}img", "not a file name")]
    [InlineData("simulate --data {}north.tsv --out {}m --job {}north.tsv", "north.tsv: line 1")]
    [InlineData("simulate --data {}north.tsv --out {}m --model resnet", "Choose one of: fcn")]
    [InlineData("simulate --data {}north.tsv --out {}m --clients 99", "too few for 99 clients")]
    [InlineData("simulate --data {}north.tsv --out {}m --rounds 0", "--rounds is '0'")]
    [InlineData("simulate --data {}north.tsv", "--out")]
    [InlineData("data synth --out {}made --alphabet 1Ж --styles segment", "can draw 'Ж'")]
    [InlineData(
        "node --data {}north.tsv --state {}node --url http://127.0.0.1:1 --invite abc",
        "not a whole invite code"
    )]
    [InlineData("node --data {}north.tsv --state {}node --url http://127.0.0.1:1", "has not enrolled")]
    [InlineData("job list --url nonsense --token x", "FEDOCR_URL")]
    [InlineData("coordinator --state {}state --urls http://0.0.0.0:0", "--allow-insecure")]
    public Task Mistake_ExitsWithTwoAndAPlainMessage(string command, string message) =>
        Fedocr.AssertRefusedAsync(
            [.. command.Split(' ').Select(word => word.Replace("{}", _folder.Root + "/"))],
            message
        );

    public void Dispose() => _folder.Dispose();
}
