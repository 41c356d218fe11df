using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.ClientNode.Training;

/// <summary>Gives a site's stickers when first asked and whenever they have changed, and otherwise null.</summary>
internal delegate IReadOnlyList<Sticker>? StickerSource(ModelSpec spec);

/// <summary>A label file or folder that the site may add to while its node runs.</summary>
internal sealed class LabelWatcher(string path, Action<string> warn, CancellationToken cancellation)
{
    private (long, DateTime)? _loaded;

    public IReadOnlyList<Sticker>? LoadIfChanged(ModelSpec spec)
    {
        var (before, now) = (_loaded, LabelSet.Stamp(path));
        if (before == now)
        {
            return null;
        }

        try
        {
            _loaded = now;
            return StickerSet.Load(LabelSet.ReadAny(path, warn), spec, cancellation).SkippingProblems(warn);
        }
        catch (InputException e) when (before is not null)
        {
            // A file caught half-saved must not take the node down.
            warn($"{e.Message} The stickers loaded earlier stay in use.");
            return null;
        }
    }
}
