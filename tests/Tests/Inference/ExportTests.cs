using System.Numerics.Tensors;
using FedOcr.Datasets.Synthesis;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;
using Microsoft.ML.OnnxRuntime;

namespace FedOcr.Tests.Inference;

public sealed class ExportTests
{
    [Theory]
    [InlineData("fcn", false)]
    [InlineData("fcn", true)]
    [InlineData("crnn", true)]
    [InlineData("geotrnet", true)]
    [InlineData("geotrnet-tcn", false)]
    public void Export_InPlainOnnxRuntime_ReadsGreyPixelsOfAnySizeAsWeDo(string kind, bool quantised)
    {
        Model model = Starter.For(Spec(kind), seed: 1);
        using var ours = new Recognizer(model);
        using var session = new InferenceSession(OnnxExport.Write(model, quantised));
        string alphabet = session.ModelMetadata.CustomMetadataMap["alphabet"];
        bool mergesRuns = !session.ModelMetadata.CustomMetadataMap.ContainsKey("slots");
        using var run = new RunOptions();
        var lines = Enumerable
            .Range(0, 40)
            .Select(index =>
                (
                    Made: Generator(effects: Effects.Contrast | Effects.Polarity).Make(index).Image,
                    Height: 24 + (3 * index)
                )
            )
            .Select(line => Resampler.Resize(line.Made, line.Made.Width * line.Height / 32, line.Height))
            .Where(image => ours.Read(image).Confidence > 0.7)
            .ToArray();

        Assert.InRange(lines.Length, 10, 40);
        Assert.All(lines, image =>
        {
            using var pixels = OrtValue.CreateTensorValueFromMemory(image.Pixels, [1, 1, image.Height, image.Width]);
            using var outputs = session.Run(run, ["image"], [pixels], ["logits"]);
            int[] best =
            [
                .. outputs[0]
                    .GetTensorDataAsSpan<float>()
                    .ToArray()
                    .Chunk(alphabet.Length + 1)
                    .Select(column => TensorPrimitives.IndexOfMax<float>(column)),
            ];
            Assert.Equal(
                ours.Read(image).Text,
                string.Concat(
                    best.Where((symbol, i) => symbol > 0 && !(mergesRuns && i > 0 && best[i - 1] == symbol))
                        .Select(symbol => alphabet[symbol - 1])
                )
            );
        });
    }

    [Theory]
    [InlineData("fcn")]
    [InlineData("geotrnet")]
    [InlineData("geotrnet-tcn")]
    [InlineData("crnn")]
    [InlineData("detector")]
    public void Int8Export_IsAtMost35PercentOfTheFloatModel(string kind)
    {
        Model model = Starter.For(Spec(kind, slots: 5), seed: 1);

        Assert.InRange(
            (double)OnnxExport.Write(model, int8: true).Length / OnnxExport.Write(model, int8: false).Length,
            0.25,
            0.35
        );
    }

    [Fact]
    public async Task Export_IsReadByTheCommands_AndRefusedWhereWeightsAreNeeded()
    {
        using var folder = new TempFolder();
        folder.WriteSite("north", 5, seed: 1);
        await Fedocr.RunAsync("model", "export", "starter", "--out", folder["m.onnx"]);

        Assert.Equal(
            (await Fedocr.RunAsync("read", "starter", folder["img"])).Out,
            (await Fedocr.RunAsync("read", folder["m.onnx"], folder["img"])).Out
        );
        await Fedocr.AssertRefusedAsync(
            ["model", "prune", folder["m.onnx"], "--out", folder["p"]],
            "m.onnx",
            ".safetensors"
        );
        await Fedocr.AssertRefusedAsync(
            ["read", folder.Write("cut.onnx", File.ReadAllBytes(folder["m.onnx"])[..5000]), folder["img"]],
            "cut.onnx",
            "Export it again"
        );
    }
}
