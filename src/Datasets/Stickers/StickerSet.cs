using System.Text;
using FedOcr.Datasets.Labels;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Photos;
using Decoder = FedOcr.Inference.Decoding.Decoder;

namespace FedOcr.Datasets.Stickers;

/// <summary>The stickers of a label set that loaded, and a message for each row that did not.</summary>
internal sealed record StickerSet(string Source, IReadOnlyList<Sticker> Stickers, IReadOnlyList<string> Problems)
{
    private const int ProblemsShown = 10;
    private const string NoOutlines = "the label does not say where the text stands, which a detector needs. Give labels with outlines, such as a PaddleOCR detection list or ICDAR gt_*.txt files.";

    /// <summary>Loads for scoring, where a label that the model cannot spell simply counts as misread.</summary>
    public static StickerSet Load(LabelSet labels, Preparation preparation, CancellationToken cancellation = default) =>
        Load(labels, preparation, _ => null, cancellation);

    /// <summary>Loads for training, which also needs labels that the model can spell.</summary>
    public static StickerSet Load(LabelSet labels, ModelSpec spec, CancellationToken cancellation = default) =>
        Load(labels, spec.Preparation, sticker => spec.Kind.Role == Role.Recognizer ? WhyUnlearnable(sticker, spec) : null, cancellation);

    /// <summary>What is wrong with a row whatever the model, or null.</summary>
    public static string? FaultOf(LabelRow row) => row.Fault
        ?? (row.Regions is not null ? null
            : row.Text.Length == 0 ? "the label is empty. Add the text, or delete the row."
        : row.Text.Length > LabelRow.MaxTextLength ? $"the label has {row.Text.Length} characters, past the limit of {LabelRow.MaxTextLength}. Cut the line into pieces."
        : null);

    /// <summary>Reports what was skipped, and stops if that is most of the data.</summary>
    public IReadOnlyList<Sticker> SkippingProblems(Action<string> warn)
    {
        if (Problems.Count > Stickers.Count)
        {
            throw new InputException(Summary("cannot be used, which is most of them"));
        }

        if (Problems.Count > 0)
        {
            warn(Summary("were skipped"));
        }

        return Stickers;
    }

    /// <summary>For test sets, where leaving rows out would change the score.</summary>
    public IReadOnlyList<Sticker> Complete() => Problems.Count == 0 ? Stickers : throw new InputException(Summary("cannot be scored"));

    private string Summary(string verdict) => string.Join("\n  ", [
        $"{Source}: {Problems.Count} of {Problems.Count + Stickers.Count} rows {verdict}:",
        .. Problems.Take(ProblemsShown),
        .. Problems.Count > ProblemsShown ? [$"and {Problems.Count - ProblemsShown} more. `fedocr data check` lists them all."] : Array.Empty<string>()]);

    private static StickerSet Load(LabelSet labels, Preparation preparation, Func<Sticker, string?> objection, CancellationToken cancellation)
    {
        var loaded = new (Sticker? Sticker, string? Problem)[labels.Rows.Count][];
        Parallel.For(0, loaded.Length, new ParallelOptions { CancellationToken = cancellation, MaxDegreeOfParallelism = Environment.ProcessorCount }, index =>
        {
            LabelRow row = labels.Rows[index];
            try
            {
                loaded[index] = (FaultOf(row) ?? (preparation is PhotoPreparation && row.Regions is null ? NoOutlines : null)) is { } fault
                    ? [(null, $"{row.Place}: {fault}")]
                    : row.ImageFile is { } file ? Cut(ImageDecoder.Decode(file.Span), row, preparation, objection)
                    : ImageDecoder.Load(row.ImagePath, image => Cut(image, row, preparation, objection));
            }
            catch (InputException e)
            {
                loaded[index] = [(null, row.Place == row.ImagePath ? e.Message : $"{row.Place}: {e.Message}")];
            }
        });
        var all = loaded.SelectMany(parts => parts);
        return new StickerSet(labels.Source, [.. all.Select(part => part.Sticker).OfType<Sticker>()], [.. all.Select(part => part.Problem).OfType<string>()]);
    }

    // A detector takes a photo whole. Every other model takes its lines, so that one labelling serves both.
    private static (Sticker?, string?)[] Cut(GrayImage image, LabelRow row, Preparation preparation, Func<Sticker, string?> objection) =>
    [
        .. from part in preparation is PhotoPreparation ? [row] : row.Lines()
           let sticker = Sticker.Fit(part.Outline is { } outline ? Rectifier.Crop(image, outline) : image, part with { ImageFile = null }, preparation)
           let problem = FaultOf(part) ?? objection(sticker)
           select problem is null ? (sticker, null) : ((Sticker?)null, $"{row.Place}: {problem}"),
    ];

    private static string? WhyUnlearnable(Sticker sticker, ModelSpec spec)
    {
        int[] classes = spec.Alphabet.Encode(sticker.Text);
        if (Array.IndexOf(classes, Alphabet.Blank) is >= 0 and int position)
        {
            Rune stranger = sticker.Text.EnumerateRunes().ElementAt(position);
            return $"'{stranger}' (U+{stranger.Value:X4}) in '{sticker.Text}' is not in the alphabet. Correct the label, or add the character to the alphabet.";
        }

        if (spec.Decoder == Decoder.Dp && sticker.Label.Extents is null)
        {
            return "training with the pin needs a box for each character. Give COCO labels, or leave 'pin' unset.";
        }

        int columns = (sticker.Image.Width + (2 * spec.Preparation.Margin)) / spec.Architecture.ColumnWidth;
        return classes.Length > spec.Slots ? $"'{sticker.Text}' is too long for the model, which reads {spec.Slots} characters. Raise maxLength, or use fcn."
            : spec.Slots is null && Alignments.ColumnsNeeded(classes) > columns ? $"'{sticker.Text}' is too long for so narrow an image. Check the label, and that the image is one upright line."
            : null;
    }
}
