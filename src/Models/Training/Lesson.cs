using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Detection;
using FedOcr.Models.Networks;
using static TorchSharp.torch;

namespace FedOcr.Models.Training;

/// <summary>One batch, augmented once. It gives the mean loss of a network on it.</summary>
internal delegate Tensor Lesson(TorchNetwork network);

/// <summary>All that differs in training between a recognizer, a detector and a direction model.</summary>
internal static class Lessons
{
    public static Lesson For(ModelSpec spec, IEnumerable<Sticker> stickers, Recipe recipe, SeededRandom random)
    {
        if (spec.Kind.Role == Role.Detector)
        {
            return new DetectionBatch([.. stickers.Select(photo => PhotoPatch.Cut(photo, spec.Preparation, recipe.Augmentation, random))]).Loss;
        }

        bool turns = spec.Kind.Role == Role.Direction;
        var batch = new Batch(spec, [.. stickers.Select(sticker => Augmentation.Apply(turns ? sticker.Turned(random.Chance(0.5)) : sticker, spec, recipe.Augmentation, random))]);
        return network =>
        {
            Tensor logits = Batch.Flatten(network.Forward(batch));
            Tensor error = turns ? Losses.ForWholeLines(logits, batch)
                : recipe.Pin is { } pin ? Losses.ForBoxes(logits.log_softmax(1), batch, spec, pin, random)
                : Losses.ForText(logits.log_softmax(1), batch, spec);
            return error.div(tensor((float)batch.Examples.Count));
        };
    }
}
