using System.Diagnostics;
using System.Numerics.Tensors;
using FedOcr.Aggregation.Compression;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Networks;
using FedOcr.Models.Training;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.ClientNode.Training;

/// <summary>The only code that sees a site's stickers. Nothing leaves it but an <see cref="Update"/>.</summary>
internal sealed class SiteTrainer(JobSettings job, string device, IReadOnlyList<Sticker> stickers, TorchWorkers workers)
{
    // Scoring happens every round, so it must stay cheap beside training. The final model gets a closer look.
    private const int LinesScoredEachRound = 8;

    private readonly (Sticker[] Training, Sticker[] Validation) _parts = Partitions.HoldOut(stickers, job.ValidationShare);
    private readonly DeltaCodec _codec = DeltaCodec.For(job.Compression());

    public ErrorFeedback Feedback { get; init; } = new();

    public NodeMetrics? Metrics { get; init; }

    public int Examples => _parts.Training.Length;

    public static Recipe RecipeOf(JobSettings job) => new()
    {
        BatchSize = InExamples(job.BatchSize, job),
        MaxGradientLength = JobDefaults.MaxGradientLength,
        Augmentation = (float)job.Augmentation,
        SamRadius = (float)job.SamRadius,
        Pin = job.Pin switch { null => null, PinShare.None => Pin.None, PinShare.Balanced => Pin.Balanced, _ => Pin.All },
    };

    private static int InExamples(int lines, JobSettings job) => Math.Max(1, lines / ModelKind.Named(job.Model).ExampleCost);

    /// <summary>The result depends only on the model, the stickers, the job, the round and the device's name.</summary>
    public Task<Update> RunAsync(Model model, Work work, CancellationToken cancellation) => workers.RunAsync(model, network =>
    {
        bool trains = work.Kind == WorkKind.Train;
        Sticker[] sample = [.. SeededRandom.For(job.Seed, $"score {device}", work.Round).Shuffled(_parts.Validation).Take(InExamples(trains ? LinesScoredEachRound / model.Spec.Kind.ExampleCost : Tally.MaxLines, job))];
        Scorecard card = network.Score(model.Spec, sample);
        var scoresOnly = new Update(work.Round, Examples: 0, Delta: [], Loss: 0, new Tally(card.Lines.Count, card.LinesRight, card.Characters, card.CharactersRight));
        if (!trains || _parts.Training.Length == 0)
        {
            return scoresOnly;
        }

        var training = new LocalTraining(RecipeOf(job), job.LocalSteps!.Value, (float)job.LearningRate!.Value, (float)job.Proximal!.Value);
        long start = Stopwatch.GetTimestamp();
        var (delta, loss) = training.Run(network, model, _parts.Training, SeededRandom.For(job.Seed, $"train {device}", work.Round), cancellation);
        Metrics?.Trained(training.Steps * training.Recipe.BatchSize, Stopwatch.GetElapsedTime(start), loss);

        // The loss and the count would leak around a private job's noise.
        return float.IsFinite(loss) && TensorPrimitives.IsFiniteAll<float>(delta)
            ? scoresOnly with { Examples = job.Epsilon is null ? _parts.Training.Length : 1, Delta = Feedback.Encode(_codec, delta, work.Round), Loss = job.Epsilon is null ? loss : 0 }
            : scoresOnly;
    }, cancellation);
}
