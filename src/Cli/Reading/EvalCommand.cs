using System.CommandLine;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Analysis;
using FedOcr.Models.Networks;

namespace FedOcr.Cli.Reading;

internal sealed class EvalCommand : Command
{
    private const int ConfusionsShown = 10;

    private static readonly double[] Thresholds = [0, 0.5, 0.8, 0.9, 0.95, 0.99];

    private readonly Argument<string> _labels = new("LABELS") { Description = "Labelled images that the model was not trained on." };
    private readonly Option<bool> _countSpaces = new("--count-spaces") { Description = "Score spaces like any other character." };
    private readonly Option<bool> _skipBad = new("--skip-bad") { Description = "Leave out rows that cannot be loaded, instead of stopping." };
    private readonly Option<float?> _fgsm = Flags.Number("--fgsm", "First disturb each pixel adversarially, by this share of the grey range.", 0f, 1);
    private readonly Option<string?> _images = Flags.Images();
    private readonly ReadFlags _flags = new();
    private readonly Terminal _terminal;

    public EvalCommand(Terminal terminal)
        : base("eval", "Score a model on labelled stickers or photos.")
    {
        _terminal = terminal;
        Add(_flags.Model);
        Add(_labels);
        this.Declare([.. _flags.Options, _images, _countSpaces, _skipBad, _fgsm]);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        string path = given.GetRequiredValue(_flags.Model);
        Model model = given.GetValue(_fgsm) is null ? ModelFile.Load(path) : ModelFile.LoadWeights(path, Role.Recognizer);
        var labels = LabelSet.Read(given.GetRequiredValue(_labels), _terminal.Warn, given.GetValue(_images));
        labels.EnsureSomethingToScore();
        if (_flags.Photo.AreGiven(given))
        {
            using PhotoReader reader = given.GetValue(_fgsm) is null ? _flags.OpenReader(given) : throw new InputException("--fgsm disturbs cropped lines only. Leave it out for whole photos.");
            var photos = PhotoScores.Of(reader, labels, given.GetValue(_countSpaces), given.GetValue(_skipBad) ? _terminal.Warn : null, cancellation);
            if (photos.Lines.Lines.Count == 0)
            {
                throw new InputException($"{labels.Source}: no row with a labelled line could be loaded, so there is nothing to score. Correct the rows above.");
            }

            Print(given, photos.Lines, photos.Detection, photos);
            return;
        }

        var loaded = StickerSet.Load(labels, model.Spec.Preparation, cancellation);
        IReadOnlyList<Sticker> stickers = given.GetValue(_skipBad) ? loaded.SkippingProblems(_terminal.Warn) : loaded.Complete();
        if (given.GetValue(_fgsm) is float epsilon)
        {
            using var workers = new TorchWorkers(Environment.ProcessorCount);
            stickers = await Task.WhenAll(stickers.Select(sticker => workers.RunAsync(model, network => Fgsm.Disturb(network, model.Spec, sticker, epsilon), cancellation)));
        }

        var card = Scorecard.Of(model, stickers, _flags.Read(given), given.GetValue(_countSpaces));
        if (card.Detection() is { } found)
        {
            _terminal.PrintResult(given.GetValue(_flags.Json), new { found.Precision, found.Recall, found.F, Photos = card.Lines.Count, Lines = card.Characters }, () => _terminal.PrintDetection(found));
            return;
        }

        Print(given, card, detection: null, photos: null);
    }

    private void Print(ParseResult given, Scorecard card, DetectionScores? detection, PhotoScores? photos)
    {
        CoveragePoint[] coverage = [.. Thresholds.Append(given.GetValue(_flags.MinConfidence) ?? 0).Distinct().Order().Select(card.At)];
        Confusion[] confusions = [.. card.Confusions().Take(ConfusionsShown)];
        if (given.GetValue(_flags.Json))
        {
            _terminal.PrintJson(new
            {
                card.LineAccuracy,
                card.CharAccuracy,
                Lines = card.Lines.Count,
                detection?.Precision,
                detection?.Recall,
                detection?.F,
                photos?.Photos,
                photos?.BestLineAccuracy,
                mAP = card.MeanAveragePrecision,
                mDP = card.MeanPrecision,
                Coverage = coverage,
                Confusions = confusions,
            });
            return;
        }

        if (detection is not null)
        {
            _terminal.PrintDetection(detection);
        }

        if (photos is not null)
        {
            _terminal.PrintTable(["Photos", "Most confident line right"], [[$"{photos.Photos}", Terminal.Percent(photos.BestLineAccuracy)]]);
        }

        _terminal.PrintTable(
            ["Lines", "Lines right", "Characters right", "mAP", "mDP"],
            [[$"{card.Lines.Count}", .. new[] { card.LineAccuracy, card.CharAccuracy, card.MeanAveragePrecision, card.MeanPrecision }.Select(share => $"{100 * share:F2}%")]]);
        _terminal.PrintTable(
            ["Confidence at least", "Lines answered", "Of those, right"],
            coverage.Select(point => new[] { $"{point.MinConfidence}", Terminal.Percent(point.Coverage), Terminal.Percent(point.LineAccuracy) }));
        if (confusions.Length > 0)
        {
            _terminal.PrintTable(["Label has", "Read as", "Times"], confusions.Select(confusion => new[] { Confusion.Shown(confusion.Expected), Confusion.Shown(confusion.Read), $"{confusion.Count}" }));
        }
    }
}
