using FedOcr.ClientNode.Review;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.ClientNode.Training;

/// <summary>All that a node trains on: its label file, its program's stickers, and the readings confirmed in review. Each may grow while it runs.</summary>
internal sealed class SiteStickers
{
    private readonly List<Source> _sources = [];
    private readonly Action<string> _warn;
    private readonly CancellationToken _cancellation;
    private bool _hasLoaded;

    public SiteStickers(NodeOptions options, Action<string> warn, CancellationToken cancellation)
    {
        (_warn, _cancellation) = (warn, cancellation);
        if (options.DataPath is { } path)
        {
            // Read now, so that a wrong file shows before the invite is used, and kept for the first load.
            (object Stamp, LabelSet Labels)? early = (
                LabelSet.Stamp(path),
                LabelSet.ReadAny(path, warn, options.ImageFolder)
            );
            _sources.Add(
                new Source(
                    () => early?.Stamp ?? LabelSet.Stamp(path),
                    _ =>
                    {
                        (LabelSet? first, early) = (early?.Labels, null);
                        return first ?? LabelSet.ReadAny(path, warn, options.ImageFolder);
                    }
                )
            );
        }

        if (options.Stickers is { } own)
        {
            _sources.Add(
                new Source(
                    () => own.Version,
                    _ => new LabelSet(
                        "the sticker source",
                        [
                            .. own.Load()
                                .Select(
                                    (sticker, index) =>
                                        new LabelRow($"sticker {index + 1}", "", LabelRow.Clean(sticker.Text))
                                        {
                                            ImageFile = sticker.ImageFile,
                                        }
                                ),
                        ]
                    )
                )
            );
        }

        // Confirmed readings are cropped lines, which teach a detector nothing.
        string confirmed = ReviewQueue.ConfirmedFolderIn(options.StateFolder);
        _sources.Add(
            new Source(
                () => LabelSet.Stamp(confirmed),
                spec =>
                    !spec.Task.TakesWholePhotos ? ReviewQueue.Confirmed(confirmed, warn) : new LabelSet(confirmed, [])
            )
            {
                IsOptional = true,
            }
        );
    }

    /// <summary>Gives the stickers when first asked and whenever they have changed, and otherwise null.</summary>
    public IReadOnlyList<Sticker>? LoadIfChanged(ModelSpec spec)
    {
        bool changed = !_hasLoaded;
        foreach (Source source in _sources)
        {
            changed |= Reload(source, spec);
        }

        _hasLoaded = true;
        return changed ? [.. _sources.SelectMany(source => source.Stickers)] : null;
    }

    private bool Reload(Source source, ModelSpec spec)
    {
        object stamp = source.Stamp();
        if (stamp.Equals(source.LoadedAt))
        {
            return false;
        }

        try
        {
            source.LoadedAt = stamp;
            source.Stickers = StickerSet.Load(source.Read(spec), spec, _cancellation).SkippingProblems(_warn);
            return true;
        }
        catch (InputException e) when (_hasLoaded || source.IsOptional)
        {
            // A file caught half-saved must not take the node down.
            _warn($"{e.Message} The stickers loaded earlier stay in use.");
            return false;
        }
    }

    private sealed record Source(Func<object> Stamp, Func<ModelSpec, LabelSet> Read)
    {
        public bool IsOptional { get; init; }

        public object? LoadedAt { get; set; }

        public IReadOnlyList<Sticker> Stickers { get; set; } = [];
    }
}
