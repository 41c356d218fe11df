using FedOcr.Common;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.ModelFiles;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

internal sealed class DetectionTraining : TaskTraining
{
    public override Loss LossOn(ModelSpec spec, IEnumerable<Sticker> stickers, Recipe recipe, SeededRandom random)
    {
        PhotoPatch[] patches =
        [
            .. stickers.Select(photo => PhotoPatch.Cut(photo, spec.Preparation, recipe.Augmentation, random)),
        ];
        var batch = Batch.Of(spec, [.. patches.Select(patch => patch.Input)]);
        return new DetectionLoss(batch, new DetectionTargets(patches));
    }
}
