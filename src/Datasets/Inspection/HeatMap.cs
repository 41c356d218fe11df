using FedOcr.Datasets.Synthesis.Glyphs;
using SkiaSharp;

namespace FedOcr.Datasets.Inspection;

/// <summary>A grid of numbers as colours: blue is positive, orange negative and white zero.</summary>
internal sealed record HeatMap(string Title, int Rows, int Columns, Func<int, int, float> Value, string[]? RowNames)
{
    /// <summary>The names of the rows stand to the left of this.</summary>
    public const int Left = 44;

    public const int Width = 800;

    public int Height => Rows * RowHeight;

    private int RowHeight => RowNames is null ? 4 : 13;

    public static HeatMap ByRow(string title, float[] values, int rows, int columns, string[]? names) =>
        new(title, rows, columns, (y, x) => values[(y * columns) + x], names);

    public static HeatMap ByColumn(string title, float[] values, int rows, string[]? names) =>
        new(title, rows, values.Length / rows, (y, x) => values[(x * rows) + y], names);

    public void Draw(SKCanvas canvas, Captions captions, int top)
    {
        float[] values = [.. Enumerable.Range(0, Rows * Columns).Select(i => Value(i / Columns, i % Columns))];
        float peak = 1e-6f + values.Max(Math.Abs);
        using var cells = new SKBitmap(Columns, Rows);
        cells.Pixels = [.. values.Select(value => Shade(value / peak))];

        using var image = SKImage.FromBitmap(cells);
        canvas.DrawImage(image, SKRect.Create(Left, top, Width, Height), new SKSamplingOptions(SKFilterMode.Nearest));
        foreach (var (row, name) in (RowNames ?? []).Index())
        {
            captions.Draw(canvas, name, 12, top + (row * RowHeight) + 2, height: 8);
        }
    }

    private static SKColor Shade(float value)
    {
        const float white = 247;
        SKColor full = value > 0 ? new SKColor(8, 60, 150) : new SKColor(200, 85, 0);
        byte Toward(byte channel) => (byte)float.Lerp(white, channel, Math.Abs(value));
        return new SKColor(Toward(full.Red), Toward(full.Green), Toward(full.Blue));
    }
}
