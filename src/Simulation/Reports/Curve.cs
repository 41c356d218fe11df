using System.Xml.Linq;
using static FedOcr.Simulation.Reports.Html;

namespace FedOcr.Simulation.Reports;

/// <summary>A figure over the rounds, as SVG that needs no script.</summary>
internal static class Curve
{
    private const int Width = 420;
    private const int Height = 190;
    private const int Left = 44;
    private const int Top = 10;
    private const int Bottom = Height - 24;
    private const int Steps = 4;

    public static XElement Draw(
        string tone,
        IEnumerable<(int Round, double? Value)> values,
        int rounds,
        double? top,
        Func<double, string> format
    )
    {
        (int Round, double Value)[] points =
        [
            .. from point in values where point.Value is not null select (point.Round, point.Value!.Value),
        ];
        if (points.Length == 0)
        {
            return El("p.empty.quiet", "The sites sent no such figures.");
        }

        double most = top ?? Math.Max(1e-6, points.Max(point => point.Value));
        double unit = Math.Pow(10, Math.Floor(Math.Log10(most / Steps))) / 2;
        most = Math.Ceiling((most / Steps / unit) - 1e-9) * unit * Steps;
        double X(double round) => Math.Round(Left + ((Width - Left - 12) * round / Math.Max(1, rounds)), 1);
        double Y(double value) => Math.Round(Bottom - ((Bottom - Top) * value / most), 1);
        return El(
            "svg.chart",
            ("viewBox", $"0 0 {Width} {Height}"),
            ("role", "img"),
            Enumerable
                .Range(0, Steps + 1)
                .Select(step => most * step / Steps)
                .SelectMany(value =>
                    new[]
                    {
                        El("line", ("x1", Left), ("x2", X(rounds)), ("y1", Y(value)), ("y2", Y(value))),
                        El("text", ("x", Left - 8), ("y", Y(value) + 4), ("text-anchor", "end"), format(value)),
                    }
                ),
            Enumerable
                .Range(0, Steps + 1)
                .Select(step => rounds * step / Steps)
                .Distinct()
                .Select(round => El("text", ("x", X(round)), ("y", Height - 4), ("text-anchor", "middle"), $"{round}")),
            El(
                $"polyline.{tone}",
                (
                    "points",
                    string.Join(
                        ' ',
                        points
                            .Prepend(points[0])
                            .Select(point => FormattableString.Invariant($"{X(point.Round)},{Y(point.Value)}"))
                    )
                )
            )
        );
    }
}
