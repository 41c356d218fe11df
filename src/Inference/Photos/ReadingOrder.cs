using System.Numerics;

namespace FedOcr.Inference.Photos;

internal static class ReadingOrder
{
    /// <summary>Row by row, and each row from its start, as seen with the photo turned so that most of its text is upright.</summary>
    public static IEnumerable<T> Of<T>(IReadOnlyList<T> lines, Func<T, Quad> outlineOf)
    {
        Vector2 along = lines
            .Select(outlineOf)
            .Aggregate(new Vector2(1e-3f, 0), (sum, line) => sum + (line.Heading * line.Width));
        Vector2 down = Vector2.Normalize(new Vector2(-along.Y, along.X));
        float rowEnd = float.MinValue;
        float RowOf(Quad line) =>
            rowEnd = Vector2.Dot(line.Centre, down) is var depth && depth > rowEnd ? depth + (line.Height / 2) : rowEnd;
        return lines
            .OrderBy(line => Vector2.Dot(outlineOf(line).Centre, down))
            .GroupBy(line => RowOf(outlineOf(line)))
            .SelectMany(row => row.OrderBy(line => Vector2.Dot(outlineOf(line).Centre, along)));
    }
}
