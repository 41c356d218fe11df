using System.Text;
using FedOcr.Common;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis.Glyphs;

/// <summary>Writes short text into pictures, with our own strokes on a machine that has no fonts.</summary>
internal sealed class Captions : IDisposable
{
    private readonly SKFont _font = new(SKTypeface.FromFamilyName("DejaVu Sans") ?? SKTypeface.Default);
    private readonly SKPaint _paint = new() { IsAntialias = true, Color = new SKColor(0x14, 0x2B, 0x55) };
    private readonly Face _strokes = SkeletonFaces.Pen(new SeededRandom(1), tremor: 0);

    public void Draw(SKCanvas canvas, string text, float x, float top, float height, float maxWidth = float.MaxValue)
    {
        _font.Size = height * 1.35f;
        if (_font.ContainsGlyph('0'))
        {
            _font.Size *= Math.Min(1, maxWidth / _font.MeasureText(text));
            canvas.DrawText(text, x, top + height, SKTextAlign.Left, _font, _paint);
            return;
        }

        using var restore = new SKAutoCanvasRestore(canvas);
        canvas.Translate(x, top);
        canvas.Scale(Math.Min(height, maxWidth / text.Length) / Glyph.CapHeight);
        foreach (Rune character in text.ToUpperInvariant().EnumerateRunes())
        {
            using Glyph glyph = _strokes.Draw(_strokes.Has(character) ? character : new Rune('*'));
            canvas.DrawPath(glyph.Ink, _paint);
            canvas.Translate(glyph.Advance, 0);
        }
    }

    public void Dispose()
    {
        _font.Dispose();
        _paint.Dispose();
    }
}
