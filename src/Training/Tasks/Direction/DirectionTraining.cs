using FedOcr.Common;
using FedOcr.Datasets.Stickers;
using FedOcr.Datasets.Tasks;
using FedOcr.Inference.ModelFiles;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

internal sealed class DirectionTraining : TaskTraining
{
    public override Loss LossOn(ModelSpec spec, IEnumerable<Sticker> stickers, Recipe recipe, SeededRandom random)
    {
        Example TurnAndAugment(Sticker line) =>
            Augmentation.Apply(DirectionData.Turned(line, random.Chance(0.5)), spec, recipe.Augmentation, random);

        Example[] examples = [.. stickers.Select(TurnAndAugment)];
        var batch = Batch.Of(spec, [.. examples.Select(example => example.Input)]);
        return new DirectionLoss(batch, [.. examples.Select(example => example.Classes[0])]);
    }
}
