using FedOcr.Inference.ModelFiles;

namespace FedOcr.Inference.Tasks;

/// <summary>Finds the lines in a photo. Its output is a <see cref="TextMap"/>.</summary>
internal sealed class DetectionTask : ModelTask
{
    public override string Noun => "detector";

    public override bool TakesWholePhotos => true;

    public override Alphabet? ClassesFor(string? characters) => null;

    public override int OutputChannels(Alphabet? classes) => TextMap.Channels;
}
