using System.Text;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis.Glyphs;

/// <summary>A filled outline in units where a digit runs from y = 0 down to y = <see cref="CapHeight"/>.</summary>
/// <param name="Ink">The outline. Whoever asked for the glyph disposes it.</param>
/// <param name="Advance">How far the next glyph starts to the right.</param>
/// <param name="Ghost">What shows faintly even when unlit, on a display.</param>
internal sealed record Glyph(SKPath Ink, float Advance, SKPath? Ghost = null) : IDisposable
{
    public const float CapHeight = 100;

    public void Dispose()
    {
        Ink.Dispose();
        Ghost?.Dispose();
    }
}

/// <summary>One look, fixed for a line.</summary>
/// <param name="Has">Whether it can draw a character.</param>
/// <param name="Draw">Draws a character that it has.</param>
internal sealed record Face(Func<Rune, bool> Has, Func<Rune, Glyph> Draw);
