using FedOcr.Common;
using FedOcr.Datasets.Stickers;
using FedOcr.Datasets.Synthesis;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using SkiaSharp;

namespace FedOcr.Datasets.Composition;

/// <summary>Makes stickers by setting pictures of single characters side by side.</summary>
internal sealed class Composer
{
    private readonly (string? Client, GlyphImage[] Glyphs)[] _pools;
    private readonly (int Least, int Most) _length;
    private readonly int _spacing;
    private readonly long _seed;

    /// <summary>With <paramref name="clients"/>, writers are dealt to that many, and a client's stickers use only its own writers' glyphs.</summary>
    public Composer(
        IReadOnlyList<GlyphImage> glyphs,
        (int Least, int Most) length,
        int spacing,
        int? clients,
        long seed
    )
    {
        (_length, _spacing, _seed) = (length, spacing, seed);
        if (clients is not int count)
        {
            _pools = [(null, [.. glyphs])];
            return;
        }

        var writers = SeededRandom.For(seed, "writers").Shuffled(glyphs.GroupBy(glyph => glyph.Writer));
        _pools =
            writers.Length >= count && writers.All(writer => writer.Key is not null)
                ?
                [
                    .. writers
                        .Index()
                        .GroupBy(writer => writer.Index % count)
                        .Select(client =>
                            (
                                (string?)Site.Numbered("client", client.Key, count),
                                client.SelectMany(writer => writer.Item).ToArray()
                            )
                        ),
                ]
                : throw new InputException(
                    $"{count} clients need a writer for every glyph, and at least as many writers; there are {writers.Count(writer => writer.Key is not null)}. Give --writers, or fewer clients."
                );
    }

    public MadeSticker Make(int index)
    {
        var random = SeededRandom.For(_seed, "composed", index);
        var (client, pool) = _pools[index % _pools.Length];
        GlyphImage[] chosen =
        [
            .. Enumerable.Range(0, random.Between(_length.Least, _length.Most)).Select(_ => random.Pick(pool)),
        ];
        int height = pool[0].Image.Height;

        List<(GrayImage Image, int Left, int Gap)> placed = [];
        int width = 0;
        foreach (GlyphImage glyph in chosen)
        {
            GrayImage image = Resampler.Resize(
                glyph.Image,
                Math.Max(1, glyph.Image.Width * height / glyph.Image.Height),
                height
            );
            placed.Add((image, width, random.Between(0, _spacing)));
            width += image.Width + placed[^1].Gap;
        }

        byte[] pixels = new byte[width * height];
        foreach (var (image, left, gap) in placed)
        {
            for (int y = 0; y < height; y++)
            {
                image.Pixels.AsSpan(y * image.Width, image.Width).CopyTo(pixels.AsSpan((y * width) + left));
                pixels.AsSpan((y * width) + left + image.Width, gap).Fill(image.Pixels[0]);
            }
        }

        return new MadeSticker(
            new GrayImage(width, height, pixels),
            string.Concat(chosen.Select(glyph => glyph.Character.ToString())),
            [.. placed.Select(glyph => SKRect.Create(glyph.Left, 0, glyph.Image.Width, height))],
            client
        );
    }
}
