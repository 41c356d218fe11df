using System.Xml.Linq;
using static FedOcr.Simulation.Reports.Html;

namespace FedOcr.Simulation.Reports;

/// <summary>A figure over the rounds, as SVG that needs no script.</summary>
internal sealed class Curve
{
    private const int Width = 420;
    private const int Height = 190;
    private const int Left = 44;
    private const int Right = Width - 12;
    private const int Top = 10;
    private const int Bottom = Height - 24;
    private const int Steps = 4;

    private readonly int _rounds;
    private readonly double _most;

    private Curve(int rounds, double most)
    {
        _rounds = rounds;
        _most = most;
    }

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
        var curve = new Curve(rounds, RoundedUp(most));
        return El(
            "svg.chart",
            ("viewBox", $"0 0 {Width} {Height}"),
            ("role", "img"),
            curve.ValueAxis(format),
            curve.RoundAxis(),
            curve.Line(tone, points)
        );
    }

    // Makes each step of the axis a multiple of half a power of ten.
    private static double RoundedUp(double most)
    {
        double unit = Math.Pow(10, Math.Floor(Math.Log10(most / Steps))) / 2;
        return Math.Ceiling((most / Steps / unit) - 1e-9) * unit * Steps;
    }

    private double X(double round) => Math.Round(Left + ((Right - Left) * round / Math.Max(1, _rounds)), 1);

    private double Y(double value) => Math.Round(Bottom - ((Bottom - Top) * value / _most), 1);

    private IEnumerable<XElement> ValueAxis(Func<double, string> format)
    {
        for (int step = 0; step <= Steps; step++)
        {
            double value = _most * step / Steps;
            double y = Y(value);
            yield return El("line", ("x1", Left), ("x2", X(_rounds)), ("y1", y), ("y2", y));
            yield return El("text", ("x", Left - 8), ("y", y + 4), ("text-anchor", "end"), format(value));
        }
    }

    private IEnumerable<XElement> RoundAxis()
    {
        IEnumerable<int> marked = Enumerable.Range(0, Steps + 1).Select(step => _rounds * step / Steps).Distinct();
        foreach (int round in marked)
        {
            yield return El("text", ("x", X(round)), ("y", Height - 4), ("text-anchor", "middle"), $"{round}");
        }
    }

    // The first point is there twice, so that a single round still leaves a mark.
    private XElement Line(string tone, (int Round, double Value)[] points)
    {
        IEnumerable<string> places = points
            .Prepend(points[0])
            .Select(point => FormattableString.Invariant($"{X(point.Round)},{Y(point.Value)}"));
        return El($"polyline.{tone}", ("points", string.Join(' ', places)));
    }
}
