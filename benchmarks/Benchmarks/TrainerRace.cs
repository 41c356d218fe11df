using FedOcr.Common;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;
using FedOcr.Training;
using FedOcr.Training.Tasks;

namespace FedOcr.Benchmarks;

/// <summary>Both trainers on the same batches, taking turns on one thread.</summary>
internal static class TrainerRace
{
    private const int MostBatches = 8;

    public static void Run(string labelFile, string[] models)
    {
        var labels = LabelSet.Read(labelFile, Console.Error.WriteLine);
        Console.WriteLine("| Model | TorchSharp | ONNX Runtime | With augmentation: TorchSharp | ONNX Runtime |");
        Console.WriteLine("|---|---|---|---|---|");
        foreach (ModelKind kind in models.Select(ModelKind.Named))
        {
            double[] times = Time(kind, labels);
            Console.WriteLine($"| `{kind.Name}` | {Compared(times[0], times[1])} | {Compared(times[2], times[3])} |");
        }
    }

    private static string Compared(double torch, double onnx) => $"{torch:F1} ms | {onnx:F1} ms ({torch / onnx:F1}×)";

    private static double[] Time(ModelKind kind, LabelSet labels)
    {
        string[] texts = [.. labels.Rows.SelectMany(row => row.Lines()).Select(line => line.Text)];
        var spec = new ModelSpec(kind, string.Concat(texts), texts.Max(text => text.Length));
        Model model = Starter.For(spec, seed: 1);
        var recipe = new Recipe { BatchSize = new Recipe().BatchSize / kind.ExampleCost };
        LabelSet sample = labels with
        {
            Rows = [.. new SeededRandom(1).Shuffled(labels.Rows).Take(MostBatches * recipe.BatchSize)],
        };
        Sticker[][] batches = [.. StickerSet.Load(sample, spec).Stickers.Chunk(recipe.BatchSize)];
        var task = TaskTraining.Of(spec.Task);
        Loss[] losses = [.. batches.Select(batch => task.LossOn(spec, batch, recipe, new SeededRandom(1)))];

        using ITrainer torch = Trainers.Create(Trainers.Choose(Trainer.Torch), spec.Architecture);
        using ITrainer onnx = Trainers.Create(Trainer.Onnx, spec.Architecture);
        Action<int> Bare(ITrainer trainer) => i => trainer.Gradient(model.Weights, losses[i]);
        Action<int> Whole(ITrainer trainer) =>
            i => Gradients.Of(trainer, model, batches[i], recipe, new SeededRandom(1));
        return Timing.InTurns(batches.Length, Bare(torch), Bare(onnx), Whole(torch), Whole(onnx));
    }
}
