using System.Numerics;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Photos;
using FedOcr.Protocol.Admin;

namespace FedOcr.Coordinator.Versions;

/// <summary>An operator's own labelled lines, on which the coordinator scores each version. The work runs off the grain's scheduler.</summary>
internal sealed class TestSet(Sticker[] stickers)
{
    public const int MaxLines = 5000;

    public static Task<TestSet> DecodeAsync(TestLine[] lines, ModelSpec spec) =>
        Task.Run(() =>
            new TestSet(
                lines.Length is 0 or > MaxLines
                    ? throw new InputException($"the test set has {lines.Length} lines. Give 1 to {MaxLines}.")
                    : [.. lines.Select(line => Decode(line, spec))]
            )
        );

    public Task<Scores> ScoreAsync(Model model) =>
        Task.Run(() =>
        {
            var card = Scorecard.Of(model, stickers);
            return new Scores(card.LineAccuracy, card.CharAccuracy, stickers.Length);
        });

    public static TestLine Encode(Sticker sticker) =>
        sticker.Label.Regions is { } regions
            ? new(
                sticker.Image.ToPng(),
                [.. regions.Select(region => region.Text)],
                [
                    .. regions.Select(region =>
                        region.Outline.Corners.SelectMany(corner => new[] { corner.X, corner.Y }).ToArray()
                    ),
                ]
            )
            : new(sticker.Image.ToPng(), [sticker.Text, .. sticker.Label.Also]);

    private static Sticker Decode(TestLine? line, ModelSpec spec) =>
        LabelOf(line) is { } label && (label.Regions is not null) == spec.Task.TakesWholePhotos
            ? Sticker.Fit(ImageDecoder.Decode(line!.Image), label, spec.Preparation)
            : throw new InputException(
                $"a test line needs an image, and readings of 1 to {LabelRow.MaxTextLength} characters; for a detector, four corners with each."
            );

    private static LabelRow? LabelOf(TestLine? line) =>
        line switch
        {
            null or { Image: null } or { Readings: null } => null,
            { Outlines: { Length: <= SceneLabels.MaxRegions } outlines }
                when outlines.Length == line.Readings.Length && outlines.All(outline => outline?.Length == 8) =>
                new LabelRow("test set", "", "")
                {
                    Regions =
                    [
                        .. outlines.Zip(line.Readings, (outline, text) =>
                            new Region(
                                Quad.FromPoints([.. outline.Chunk(2).Select(corner => new Vector2(corner))]),
                                text ?? ""
                            )
                        ),
                    ],
                },
            { Outlines: null, Readings: [var text, .. var also] }
                when line.Readings.All(reading => reading?.Length is > 0 and <= LabelRow.MaxTextLength) => new LabelRow(
                "test set",
                "",
                text
            )
            {
                Also = also,
            },
            _ => null,
        };
}
