using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol.Admin;

namespace FedOcr.Coordinator.Versions;

/// <summary>An operator's own labelled lines, on which the coordinator scores each version. The work runs off the grain's scheduler.</summary>
internal sealed class TestSet(Sticker[] stickers)
{
    public const int MaxLines = 5000;

    public static Task<TestSet> DecodeAsync(TestLine[] lines, Preparation preparation) => Task.Run(() => new TestSet(lines.Length is 0 or > MaxLines
        ? throw new InputException($"the test set has {lines.Length} lines. Give 1 to {MaxLines}.")
        : [.. lines.Select(line => Decode(line, preparation))]));

    public Task<Scores> ScoreAsync(Model model) => Task.Run(() =>
    {
        var card = Scorecard.Of(model, stickers);
        return new Scores(card.LineAccuracy, card.CharAccuracy, stickers.Length);
    });

    private static Sticker Decode(TestLine? line, Preparation preparation) =>
        line is { Image: not null, Readings: [var text, .. var also] } && line.Readings.All(reading => reading?.Length is > 0 and <= LabelRow.MaxTextLength)
            ? Sticker.Fit(ImageDecoder.Decode(line.Image), new LabelRow("test set", "", text) { Also = also }, preparation)
            : throw new InputException($"a test line needs an image, and readings of 1 to {LabelRow.MaxTextLength} characters.");
}
