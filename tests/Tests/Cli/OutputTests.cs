using System.CommandLine;
using System.Security.Cryptography;
using FedOcr.Cli;
using FedOcr.Inference.Onnx;

namespace FedOcr.Tests.Cli;

public sealed class OutputTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public OutputTests()
    {
        _folder.WriteSite("north", 4, seed: 1);
        _folder.Write("m.safetensors", File.ReadAllBytes(Fixture("format-1/fcn.safetensors")));
        _folder.Write("m.bin", File.ReadAllBytes(_folder["m.safetensors"]));
        _folder.Write("job.json", "{}");
        _folder.Write("state/coordinator.db", File.ReadAllBytes(Fixture("format-1/state/coordinator.db")));
        File.CreateSymbolicLink(_folder["link.tsv"], "north.tsv");
        Directory.CreateSymbolicLink(_folder["pictures"], "img");
    }

    [Theory]
    [InlineData("train --data {}north.tsv --out {}north.tsv", "--out would overwrite")]
    [InlineData("train --data {}link.tsv --out {}img/../north.tsv", "--out would overwrite")]
    [InlineData("train --data {}north.tsv --out {}pictures/north-photo2.png", "--out would overwrite")]
    [InlineData("train --data {}north.tsv --init {}m.safetensors --out {}m.safetensors", "--out would overwrite")]
    [InlineData("simulate --data {}north.tsv --job {}job.json --out {}job.json", "--out would overwrite")]
    [InlineData("simulate --data {}north.tsv --out {}new --report {}north.tsv", "--report would overwrite")]
    [InlineData("simulate --data {}north.tsv --out {}new --report {}new", "both name")]
    [InlineData("data check {}north.tsv --sheet {}img/north-photo0.png", "--sheet would overwrite")]
    [InlineData("model prune {}m.safetensors --out {}m.safetensors", "--out would overwrite")]
    [InlineData("model export {}m.bin --out {}m.bin", "--out would overwrite")]
    [InlineData("model explain starter {}img/north-photo0.png --out {}img/north-photo0.png", "--out would overwrite")]
    [InlineData("read starter {}img/north-photo0.png --draw {}pictures/north-photo0.png", "--draw")]
    [InlineData("state backup {}state/coordinator.db --state {}state", "part of the state")]
    [InlineData("model export starter --out {}new.safetensors", "End the name with .onnx")]
    [InlineData("data check {}north.tsv --sheet {}sheet.onnx", "a name for a model")]
    public async Task Output_ThatWouldHarmOrMislead_IsRefusedAndChangesNothing(string command, string message)
    {
        string[] before = Contents();
        await Fedocr.AssertRefusedAsync(_folder.Words(command), message);
        Assert.Equal(before, Contents());
    }

    [Theory]
    [InlineData("train --data {}north.tsv --steps 1 --out {}new.ONNX")]
    [InlineData("model prune starter --out {}new.ONNX")]
    public async Task Model_NamedOnnx_IsOnnx(string command)
    {
        await Fedocr.RunAsync(_folder.Words(command));

        Assert.True(OnnxExport.IsOnnx(File.ReadAllBytes(_folder["new.ONNX"])));
        Assert.Contains(
            Generator().Make(0).Text,
            (await Fedocr.RunAsync(_folder.Words("read {}new.ONNX {}img/north-photo0.png"))).Out
        );
    }

    [Fact]
    public async Task ContactSheet_ThatCannotBeWritten_IsAWarning()
    {
        Fedocr result = await Fedocr.RunAsync(_folder.Words("data check {}north.tsv --sheet {}job.json/sheet.png"));
        Assert.Matches("warning: .*--sheet", result.Error);
    }

    [Theory]
    [InlineData("eval starter {}photos.txt")]
    [InlineData("eval starter {}photos.txt --detector starter")]
    public Task Scoring_PhotosWithNoLabelledLine_IsRefused(string command)
    {
        _folder.Write("photos.txt", "img/north-photo0.png\t[]\nimg/north-photo1.png\t[]\n");
        return Fedocr.AssertRefusedAsync(_folder.Words(command), "photos.txt", "nothing to score");
    }

    [Fact]
    public async Task Simulation_InWhichNobodyTrained_SaysSo()
    {
        Fedocr result = await Fedocr.RunAsync(
            _folder.Words("simulate --data {}north.tsv --out {}new --rounds 1 --dropout 1")
        );
        Assert.Contains("warning: no round has trained the model", result.Error);
    }

    [Fact]
    public async Task EveryHelpPage_FitsInAHundredColumns_AndSpellsValuesAsTyped()
    {
        static IEnumerable<string[]> Pages(Command command) =>
            command.Subcommands.SelectMany(Pages).Prepend([]).Select(page => (string[])[command.Name, .. page]);

        var terminal = new Terminal(TextWriter.Null, TextWriter.Null, isInteractive: false);
        foreach (string[] page in FedOcrCommand.AllCommands(terminal).SelectMany(Pages).Prepend([]))
        {
            string help = (await Fedocr.RunAsync([.. page, "--help"])).Out;
            Assert.All(help.Split(Environment.NewLine), line => Assert.True(line.Length <= 100, line));
            Assert.DoesNotMatch(@"<[^>]*\||FedAvg|TopK", help);
        }

        Assert.Contains("trimmed-mean", (await Fedocr.RunAsync("simulate", "--help")).Out);
    }

    public void Dispose() => _folder.Dispose();

    private string[] Contents() =>
        [
            .. Directory
                .GetFiles(_folder.Root, "*", SearchOption.AllDirectories)
                .Select(file => file + Convert.ToHexString(SHA256.HashData(File.ReadAllBytes(file))))
                .Order(),
        ];
}
