using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;
using FedOcr.Training;
using FedOcr.Training.Batches;

namespace FedOcr.Benchmarks;

/// <summary>Our reading beside the bare ONNX Runtime call, and beside the same network in TorchSharp.</summary>
internal static class Floors
{
    private static readonly string[] Models = ["fcn", "geotrnet", "geotrnet-tcn", "crnn"];

    public static void Run(string labelFile)
    {
        var labels = LabelSet.Read(labelFile, Console.Error.WriteLine);
        Console.WriteLine("| Model | File to text | Bare ONNX Runtime | Same network in TorchSharp |");
        Console.WriteLine("|---|---|---|---|");
        foreach (string name in Models)
        {
            double[] times = Time(ModelKind.Named(name), labels);
            double ratio = times[2] / times[1];
            Console.WriteLine($"| `{name}` | {times[0]:F2} ms | {times[1]:F2} ms | {times[2]:F2} ms ({ratio:F1}×) |");
        }
    }

    private static double[] Time(ModelKind kind, LabelSet labels)
    {
        string[] texts = [.. labels.Rows.Select(row => row.Text)];
        var spec = new ModelSpec(kind, string.Concat(texts), texts.Max(text => text.Length));
        Model model = Starter.For(spec, seed: 1);
        byte[][] files = [.. labels.Rows.Select(row => File.ReadAllBytes(row.ImagePath))];
        IReadOnlyList<Sticker> stickers = StickerSet.Load(labels, spec).Complete();
        InputPlane[] inputs = [.. stickers.Select(sticker => spec.Preparation.Prepare(sticker.Image))];

        using var recognizer = new Recognizer(model);
        using var onnx = new OnnxNetwork(model);
        using ITrainer torch = Trainers.Create(Trainers.Choose(Trainer.Torch), spec.Architecture);
        return Timing.InTurns(
            files.Length,
            i => recognizer.Read(files[i]),
            i => onnx.Run(inputs[i]),
            i => torch.Output(model.Weights, Batch.Alone(spec, inputs[i]))
        );
    }
}
