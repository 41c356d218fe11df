using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Datasets.Synthesis;
using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Inference.Imaging;

namespace FedOcr.Simulation;

/// <summary>
/// Made-up sites for the demo. The starter already reads our generator's upright stickers, so each site's camera is
/// mounted in a way that the starter has never seen, and no site can learn the others' views from its own.
/// </summary>
internal static class DemoSites
{
    private static readonly Look[] Looks =
    [
        new("counters seen from the left", GlyphStyle.Wheel, image => Leaned(image, 0.7f)),
        new("displays seen from the right", GlyphStyle.Segment, image => Leaned(image, -0.7f)),
        new("labels behind a grille", GlyphStyle.Dots, Barred),
        new("notes seen in a mirror", GlyphStyle.Pen, Mirrored),
    ];

    public static IReadOnlyList<Site> Make(Preparation preparation, int stickersEach, long seed) =>
        [.. Looks.Select((look, index) => MakeSite(look, preparation, stickersEach, (seed * Looks.Length) + index))];

    private static Site MakeSite(Look look, Preparation preparation, int stickers, long seed)
    {
        var options = new SynthOptions
        {
            Seed = seed,
            Alphabet = SynthOptions.Digits,
            Length = (4, 5),
            Styles = [look.Style],
            Effects = Effects.Spacing | Effects.Contrast | Effects.Polarity | Effects.Noise | Effects.Blur,
        };
        var generator = new StickerGenerator(options, FontLibrary.Empty);

        Sticker MakeSticker(int number)
        {
            MadeSticker made = generator.Make(number);
            return Sticker.Fit(look.Mount(made.Image), new LabelRow(look.Name, "", made.Text), preparation);
        }

        return new Site(look.Name, [.. ParallelEnumerable.Range(0, stickers).AsOrdered().Select(MakeSticker)]);
    }

    private static GrayImage Leaned(GrayImage image, float slant)
    {
        var source = new LevelGrid<float>(image.ToLevels(), image.Width, image.Height);
        int extra = (int)(Math.Abs(slant) * image.Height / 2);
        return Drawn(image.Width + extra, image.Height, (x, y) =>
            source.At(x - (extra / 2f) + (slant * (y - (image.Height / 2f))), y)
        );
    }

    private static GrayImage Barred(GrayImage image)
    {
        static float Light(int x, int y) => (x + y) % 11 < 2 ? 0.6f : 1;
        return Drawn(image.Width, image.Height, (x, y) => image.Pixels[(y * image.Width) + x] * Light(x, y));
    }

    // A mirror below the text turns it upside down and keeps its order.
    private static GrayImage Mirrored(GrayImage image) =>
        Drawn(image.Width, image.Height, (x, y) => image.Pixels[((image.Height - 1 - y) * image.Width) + x]);

    private static GrayImage Drawn(int width, int height, Func<int, int, float> level)
    {
        float[] levels = [.. Enumerable.Range(0, width * height).Select(i => level(i % width, i / width))];
        return GrayImage.FromLevels(width, height, levels);
    }

    private sealed record Look(string Name, GlyphStyle Style, Func<GrayImage, GrayImage> Mount);
}
