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
    private readonly Pool[] _pools;
    private readonly (int Least, int Most) _length;
    private readonly int _spacing;
    private readonly long _seed;

    /// <summary>
    /// With <paramref name="clients"/>, writers are dealt to that many, and a client's stickers use only its own
    /// writers' glyphs.
    /// </summary>
    public Composer(
        IReadOnlyList<GlyphImage> glyphs,
        (int Least, int Most) length,
        int spacing,
        int? clients,
        long seed
    )
    {
        _length = length;
        _spacing = spacing;
        _seed = seed;
        _pools = clients is int count ? Deal(glyphs, count, seed) : [new Pool(Client: null, [.. glyphs])];
    }

    public MadeSticker Make(int index)
    {
        var random = SeededRandom.For(_seed, "composed", index);
        var (client, pool) = _pools[index % _pools.Length];
        int length = random.Between(_length.Least, _length.Most);
        GlyphImage[] chosen = [.. Enumerable.Range(0, length).Select(_ => random.Pick(pool))];

        List<PlacedGlyph> placed = [];
        int height = pool[0].Image.Height;
        int width = 0;
        foreach (GlyphImage glyph in chosen)
        {
            GrayImage image = ScaledTo(height, glyph.Image);
            int gap = random.Between(0, _spacing);
            placed.Add(new PlacedGlyph(image, Left: width, gap));
            width += image.Width + gap;
        }

        string text = string.Concat(chosen.Select(glyph => glyph.Character.ToString()));
        SKRect[] boxes = [.. placed.Select(glyph => SKRect.Create(glyph.Left, 0, glyph.Image.Width, height))];
        return new MadeSticker(Paste(placed, width, height), text, boxes, client);
    }

    private static Pool[] Deal(IReadOnlyList<GlyphImage> glyphs, int clients, long seed)
    {
        var writers = SeededRandom.For(seed, "writers").Shuffled(glyphs.GroupBy(glyph => glyph.Writer));
        int named = writers.Count(writer => writer.Key is not null);
        if (named < writers.Length || named < clients)
        {
            throw new InputException(
                $"{clients} clients need a writer for every glyph, and at least as many writers; there are {named}. "
                    + "Give --writers, or fewer clients."
            );
        }

        var hands = writers.Index().GroupBy(writer => writer.Index % clients, writer => writer.Item);
        return
        [
            .. from hand in hands
            let name = Site.Numbered("client", hand.Key, clients)
            select new Pool(name, [.. hand.SelectMany(writer => writer)]),
        ];
    }

    private static GrayImage ScaledTo(int height, GrayImage image) =>
        Resampler.Resize(image, Math.Max(1, image.Width * height / image.Height), height);

    // A gap takes the shade of its glyph's corner, which is the paper.
    private static GrayImage Paste(List<PlacedGlyph> placed, int width, int height)
    {
        byte[] pixels = new byte[width * height];
        foreach (var (image, left, gap) in placed)
        {
            for (int y = 0; y < height; y++)
            {
                Span<byte> row = pixels.AsSpan((y * width) + left);
                image.Pixels.AsSpan(y * image.Width, image.Width).CopyTo(row);
                row.Slice(image.Width, gap).Fill(image.Pixels[0]);
            }
        }

        return new GrayImage(width, height, pixels);
    }

    private sealed record Pool(string? Client, GlyphImage[] Glyphs);

    private readonly record struct PlacedGlyph(GrayImage Image, int Left, int Gap);
}
