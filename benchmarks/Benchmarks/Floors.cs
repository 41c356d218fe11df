using FedOcr.Common;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;
using FedOcr.Training;
using FedOcr.Training.Batches;
using FedOcr.Training.Tasks;

namespace FedOcr.Benchmarks;

/// <summary>Our reading beside the bare ONNX Runtime call, and our training step beside the bare TorchSharp one.</summary>
internal static class Floors
{
    public static async Task RunAsync(string labelFile)
    {
        var labels = LabelSet.Read(labelFile, Console.Error.WriteLine);
        byte[][] files = [.. labels.Rows.Select(row => File.ReadAllBytes(row.ImagePath))];
        using var workers = new TrainingWorkers(1);
        Console.WriteLine(
            "| Model | File to text | Bare ONNX Runtime | Same network in TorchSharp | Training step | Bare TorchSharp step |\n|---|---|---|---|---|---|"
        );
        foreach (string kind in (string[])["fcn", "geotrnet", "geotrnet-tcn", "crnn"])
        {
            var spec = new ModelSpec(
                ModelKind.Named(kind),
                string.Concat(labels.Rows.Select(row => row.Text)),
                labels.Rows.Max(row => row.Text.Length)
            );
            Model model = Starter.For(spec, seed: 1);
            IReadOnlyList<Sticker> stickers = StickerSet.Load(labels, spec).Complete();
            InputPlane[] inputs = [.. stickers.Select(sticker => spec.Preparation.Prepare(sticker.Image))];
            using var recognizer = new Recognizer(model);
            using var onnx = new OnnxNetwork(model);
            var (reading, training) = await workers.RunAsync(spec, network =>
                (
                    Timing.InTurns(
                        files.Length,
                        i => recognizer.Read(files[i]),
                        i => onnx.Run(inputs[i]),
                        i => network.Output(model.Weights, Batch.Alone(spec, inputs[i]))
                    ),
                    TimeSteps(network, model, stickers)
                )
            );
            Console.WriteLine(
                $"| `{kind}` | {reading[0]:F2} ms | {reading[1]:F2} ms | {reading[2]:F2} ms ({reading[2] / reading[1]:F1}×) | {training[0]:F1} ms | {training[1]:F1} ms |"
            );
        }
    }

    private static double[] TimeSteps(ITrainer network, Model model, IReadOnlyList<Sticker> stickers)
    {
        var recipe = new Recipe();
        Sticker[][] batches = [.. stickers.Chunk(recipe.BatchSize)];
        Loss[] losses = Array.ConvertAll(batches, batch =>
            TaskTraining.Of(model.Spec.Task).LossOn(model.Spec, batch, recipe, new SeededRandom(1))
        );
        return Timing.InTurns(
            batches.Length,
            i => Gradients.Of(network, model, batches[i], recipe, new SeededRandom(1)),
            i => network.Gradient(model.Weights, losses[i])
        );
    }
}
