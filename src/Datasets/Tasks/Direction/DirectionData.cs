using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Tasks;

namespace FedOcr.Datasets.Tasks;

/// <summary>Any upright lines will do: turning them makes the labels.</summary>
internal sealed class DirectionData : TaskData
{
    /// <summary>The line, labelled with the way that it is turned.</summary>
    public static Sticker Turned(Sticker line, bool upsideDown)
    {
        var label = new LabelRow(
            line.Label.Place,
            line.Label.ImagePath,
            upsideDown ? DirectionTask.UpsideDown : DirectionTask.Upright
        );
        return new Sticker(upsideDown ? line.Image.UpsideDown() : line.Image, label);
    }

    public override ScoredLine Score(ModelSpec spec, Sticker sticker, Func<InputPlane, float[]> network)
    {
        // Half of the lines are turned, and always the same half.
        Sticker shown = Turned(sticker, upsideDown: sticker.Fingerprint >> 63 == 1);
        float evidence = DirectionTask.Evidence(network(spec.Preparation.Prepare(shown.Image)));
        string verdict = evidence >= 0 ? DirectionTask.Upright : DirectionTask.UpsideDown;
        double confidence = 1 / (1 + Math.Exp(-Math.Abs(evidence)));
        return ScoredLine.Of(shown.Label, new Reading(verdict, confidence));
    }
}
