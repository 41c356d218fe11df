using FedOcr.Common;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.ModelFiles;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

internal sealed class RecognitionTraining : TaskTraining
{
    // No more than a training step takes, so that scoring needs no more memory.
    private const int LinesScoredTogether = 16;

    public override Loss LossOn(ModelSpec spec, IEnumerable<Sticker> stickers, Recipe recipe, SeededRandom random)
    {
        Example[] examples =
        [
            .. stickers.Select(sticker => Augmentation.Apply(sticker, spec, recipe.Augmentation, random)),
        ];
        var batch = Batch.Of(spec, [.. examples.Select(example => example.Input)]);
        return recipe.Pin is { } pin
            ? new PinLoss(batch, spec, examples, pin, random)
            : new TextLoss(batch, spec, examples);
    }

    /// <summary>Lines are small, so they go through the network a batch at a time.</summary>
    public override Scorecard Score(ITrainer trainer, Model model, IReadOnlyList<Sticker> stickers) =>
        new([.. stickers.Chunk(LinesScoredTogether).SelectMany(lines => ScoreTogether(trainer, model, lines))]);

    private static IEnumerable<ScoredLine> ScoreTogether(ITrainer trainer, Model model, Sticker[] stickers)
    {
        ModelSpec spec = model.Spec;
        var batch = Batch.Of(spec, [.. stickers.Select(sticker => spec.Preparation.Prepare(sticker.Image))]);
        float[] logits = trainer.Output(model.Weights, batch);
        var decoder = new TextDecoder(spec);
        int classes = spec.Alphabet.Classes;
        ScoredLine ScoreLine(Sticker sticker, int line)
        {
            var scores = ColumnScores.FromLogits([.. batch.Slice<float>(logits, line, classes)], classes);
            return ScoredLine.Of(spec, sticker.Label, decoder.Decode(scores));
        }

        return stickers.Select(ScoreLine);
    }
}
