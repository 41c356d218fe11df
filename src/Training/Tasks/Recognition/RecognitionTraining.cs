using FedOcr.Common;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.ModelFiles;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

internal sealed class RecognitionTraining : TaskTraining
{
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

    /// <summary>Lines are small, so they go through the network together.</summary>
    public override Scorecard Score(ITrainer trainer, Model model, IReadOnlyList<Sticker> stickers)
    {
        if (stickers.Count == 0)
        {
            return new Scorecard([]);
        }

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

        return new Scorecard([.. stickers.Select(ScoreLine)]);
    }
}
