using System.Text;
using System.Xml.Linq;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Datasets.Tasks;
using FedOcr.Inference.Imaging;
using FedOcr.Protocol.Jobs;
using FedOcr.Simulation.Baselines;
using FedOcr.Web;
using static FedOcr.Simulation.Reports.Html;

namespace FedOcr.Simulation.Reports;

/// <summary>One page on a simulation, which loads nothing and runs no script. <paramref name="Scores"/> has a line for each of <paramref name="Test"/>, in order.</summary>
internal sealed record Report(
    JobSettings Job,
    IReadOnlyList<Site> Sites,
    IReadOnlyList<Sticker> Test,
    string ScoredOn,
    FederationResult Result,
    Scorecard Scores,
    Comparison Baselines
)
{
    private const int MisreadsShown = 24;
    private const int ConfusionsShown = 12;

    private const string Style = """
        .misreads { display: grid; grid-template-columns: repeat(auto-fill, minmax(14rem, 1fr)); gap: 1rem; }
        .misreads figure { padding: .6rem; border-radius: 8px; background: var(--page); overflow-wrap: anywhere; }
        .misreads img { display: block; width: 100%; height: 5rem; margin-bottom: .4rem; object-fit: contain; }
        td:has(progress) { width: 30%; }
        @media (max-width: 40rem) { td:has(progress), th:empty { display: none; } }
        """;

    private string Unit => TaskData.Of(Result.Model.Spec.Task).Unit;

    public byte[] ToHtml() =>
        Encoding.UTF8.GetBytes(
            $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
            <title>FedOcr simulation</title>
            <style>{EmbeddedPages.Theme()}{Style}</style>
            </head>
            <body>{Body().ToString(SaveOptions.DisableFormatting)}</body>
            </html>

            """
        );

    private static string Percent(double share) => $"{100 * share:F1}%";

    private static XElement Tile(string title, string value, string note) =>
        El("div.card", El("span.quiet.small", title), El("strong", value), El("span.quiet.small", note));

    private XElement Body() =>
        El(
            "main.stack",
            El(
                "div",
                El("h1", "FedOcr simulation"),
                El(
                    "p.quiet",
                    $"{Job.Model} with {Job.Strategy.ToString().ToLowerInvariant()}: {Result.Status.Round} rounds at {Sites.Count} sites, scored on {Test.Count} {ScoredOn} {Unit}."
                )
            ),
            El(
                "div.tiles",
                Tile("Federated", Percent(Scores.LineAccuracy), $"of {Unit} right"),
                Tile("Pooled", Percent(Baselines.Pooled.LineAccuracy), "all data in one place"),
                Tile(
                    "A site alone",
                    Percent(Baselines.Alone.Average(site => site.Scores.LineAccuracy)),
                    "the mean over the sites"
                ),
                Tile(
                    "Moved",
                    $"{(Result.BytesUp + Result.BytesDown) / 1e6:F1} MB",
                    $"{Result.BytesUp / 1e6:F1} up, {Result.BytesDown / 1e6:F1} down"
                )
            ),
            El(
                "div.columns",
                Card(
                    "Accuracy by round",
                    $"The sites' validation {Unit}",
                    Curve.Draw(
                        "accent",
                        Result.History.Select(version => (version.Version, version.Scores?.LineAccuracy)),
                        Result.Status.Round,
                        1,
                        share => $"{100 * share:F0}%"
                    )
                ),
                Card(
                    "Loss by round",
                    "The mean training loss",
                    Curve.Draw(
                        "warn",
                        Result.History.Select(version => (version.Version, version.Loss)),
                        Result.Status.Round,
                        null,
                        loss => $"{loss:G3}"
                    )
                )
            ),
            Card(
                "Federated, pooled and alone",
                "All start from the same weights. A site alone trains on as many stickers as it did in the federation.",
                BySite()
            ),
            Confusions(),
            Misreads()
        );

    private XElement BySite()
    {
        static object[] Row(object name, int stickers, Scorecard card) =>
            [name, $"{stickers}", Percent(card.LineAccuracy), El("progress", ("value", card.LineAccuracy))];
        int all = Sites.Sum(site => site.Stickers.Count);
        return Table(
            ["Training", "Stickers", "Right", ""],
            [
                Row(El("b", "Federated"), all, Scores),
                Row(El("b", "Pooled"), all, Baselines.Pooled),
                .. Sites.Zip(Baselines.Alone, (site, alone) =>
                    Row($"{site.Name} alone", site.Stickers.Count, alone.Scores)
                ),
            ]
        );
    }

    private XElement Confusions() =>
        Card(
            "Commonest confusions",
            null,
            Scores.Confusions().Any()
                ? Table(
                    ["Label has", "Read as", "Times"],
                    Scores
                        .Confusions()
                        .Take(ConfusionsShown)
                        .Select(confusion =>
                            new object[]
                            {
                                El("code", Confusion.Shown(confusion.Expected)),
                                El("code", Confusion.Shown(confusion.Read)),
                                $"{confusion.Count}",
                            }
                        )
                )
                : El("p.quiet", "None.")
        );

    private XElement Misreads() =>
        Card(
            "Worst misreads",
            "The most edits first, then the most confident.",
            Scores.LinesRight == Test.Count
                ? El("p.quiet", "None.")
                : El(
                    "div.misreads",
                    Scores
                        .Lines.Zip(Test)
                        .Where(pair => !pair.First.IsRight)
                        .OrderByDescending(pair => (pair.First.Edits, pair.First.Reading.Confidence))
                        .Take(MisreadsShown)
                        .Select(pair =>
                            El(
                                "figure",
                                El(
                                    "img",
                                    (
                                        "src",
                                        $"data:image/png;base64,{Convert.ToBase64String(pair.Second.Image.ToPng())}"
                                    ),
                                    ("alt", "")
                                ),
                                El(
                                    "div",
                                    El("span.quiet.small", "Label "),
                                    El(
                                        "code",
                                        pair.First.Label.Regions is { } regions
                                            ? $"{regions.Count} marked"
                                            : pair.First.Label.Text
                                    )
                                ),
                                El(
                                    "div",
                                    El("span.quiet.small", "Read "),
                                    El("code.bad", pair.First.Reading.Text),
                                    El("span.quiet.small", $" {Percent(pair.First.Reading.Confidence)} sure")
                                )
                            )
                        )
                )
        );
}
