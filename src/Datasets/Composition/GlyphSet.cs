using System.Text;
using FedOcr.Common.Files;
using FedOcr.Datasets.Labels;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;

namespace FedOcr.Datasets.Composition;

/// <summary>A picture of one character, and who wrote it if that is known.</summary>
internal sealed record GlyphImage(GrayImage Image, Rune Character, string? Writer = null);

/// <summary>Reads sets of single characters.</summary>
internal static class GlyphSet
{
    /// <summary>An IDX label is a position in <paramref name="alphabet"/>, taken in the order given.</summary>
    public static List<GlyphImage> FromIdx(string imagesPath, string labelsPath, string alphabet)
    {
        var (shape, pixels) = IdxFile.Read(imagesPath, dimensions: 3);
        var (_, labels) = IdxFile.Read(labelsPath, dimensions: 1);
        Rune[] characters = [.. alphabet.EnumerateRunes()];
        if (labels.Length != shape[0])
        {
            throw new InputException(
                $"{labelsPath}: it has {labels.Length} labels, and {imagesPath} has {shape[0]} images. Give the matching pair."
            );
        }

        return labels.Max() < characters.Length
            ?
            [
                .. pixels
                    .Chunk(shape[1] * shape[2])
                    .Zip(labels, (glyph, label) =>
                        new GlyphImage(new GrayImage(shape[2], shape[1], glyph), characters[label])
                    ),
            ]
            : throw new InputException(
                $"{labelsPath}: it has the label {labels.Max()}, and the alphabet only {characters.Length} characters. List every class in --alphabet, in order."
            );
    }

    /// <summary>Each folder is named after its character. A further folder inside it names the writer.</summary>
    public static List<GlyphImage> FromFolders(string root)
    {
        List<GlyphImage> glyphs = [];
        foreach (string path in ImageFormats.ImagesIn(root))
        {
            string[] parts = Path.GetRelativePath(root, path).Split(Path.DirectorySeparatorChar);
            glyphs.Add(
                parts.Length > 1 && LabelRow.Clean(parts[0]).EnumerateRunes().ToArray() is [var character]
                    ? new GlyphImage(ImageDecoder.Load(path), character, parts.Length > 2 ? parts[1] : null)
                    : throw new InputException(
                        $"{path}: it is not in a folder named after one character. Arrange glyphs as 7/a.png, or 7/writer/a.png."
                    )
            );
        }

        return glyphs.Count > 0
            ? glyphs
            : throw new InputException(
                $"{root}: there are no images in it. Arrange glyphs as 7/a.png, or 7/writer/a.png."
            );
    }

    /// <summary>The table has a <c>writer</c> column, and one row for each glyph in order.</summary>
    public static List<GlyphImage> WithWriters(this List<GlyphImage> glyphs, string tablePath, Action<string> warn)
    {
        string text = TextFile.Read(tablePath, "writer table", LabelSet.MaxFileBytes, warn);
        foreach (string delimiter in (string[])["\t", ";", ","])
        {
            static int WriterColumn(TextRow row) =>
                Array.FindIndex(row.Cells, cell => cell.Equals("writer", StringComparison.OrdinalIgnoreCase));
            if (
                DelimitedText.Rows(text, delimiter).SkipWhile(row => WriterColumn(row) < 0).ToArray()
                is [var header, .. var rows]
            )
            {
                return rows.Length == glyphs.Count
                    ? [.. glyphs.Zip(rows, (glyph, row) => glyph with { Writer = row[WriterColumn(header)] })]
                    : throw new InputException(
                        $"{tablePath}: it has {rows.Length} rows for {glyphs.Count} glyphs. Give one row for each, in the same order."
                    );
            }
        }

        throw new InputException($"{tablePath}: no column is called 'writer'. Add a header row that names it.");
    }
}
