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
    private static readonly (string Name, GlyphStyle Style, Func<GrayImage, GrayImage> Mount)[] Looks =
    [
        ("counters seen from the left", GlyphStyle.Wheel, image => Leaned(image, 0.7f)),
        ("displays seen from the right", GlyphStyle.Segment, image => Leaned(image, -0.7f)),
        ("labels behind a grille", GlyphStyle.Dots, Barred),
        ("notes seen in a mirror", GlyphStyle.Pen, Mirrored),
    ];

    public static IReadOnlyList<Site> Make(Preparation preparation, int stickersEach, long seed) =>
        [
            .. Looks.Select(
                (look, index) =>
                {
                    var options = new SynthOptions
                    {
                        Seed = (seed * Looks.Length) + index,
                        Alphabet = SynthOptions.Digits,
                        Length = (4, 5),
                        Styles = [look.Style],
                        Effects = Effects.Spacing | Effects.Contrast | Effects.Polarity | Effects.Noise | Effects.Blur,
                    };
                    var generator = new StickerGenerator(options, FontLibrary.Empty);
                    return new Site(
                        look.Name,
                        [
                            .. ParallelEnumerable
                                .Range(0, stickersEach)
                                .AsOrdered()
                                .Select(number => generator.Make(number))
                                .Select(made =>
                                    Sticker.Fit(
                                        look.Mount(made.Image),
                                        new LabelRow(look.Name, "", made.Text),
                                        preparation
                                    )
                                ),
                        ]
                    );
                }
            ),
        ];

    private static GrayImage Leaned(GrayImage image, float slant)
    {
        var source = new LevelGrid<float>(image.ToLevels(), image.Width, image.Height);
        int extra = (int)(Math.Abs(slant) * image.Height / 2);
        return Drawn(image.Width + extra, image.Height, (x, y) =>
            source.At(x - (extra / 2f) + (slant * (y - (image.Height / 2f))), y)
        );
    }

    private static GrayImage Barred(GrayImage image) =>
        Drawn(image.Width, image.Height, (x, y) => image.Pixels[(y * image.Width) + x] * ((x + y) % 11 < 2 ? 0.6f : 1));

    // A mirror below the text turns it upside down and keeps its order.
    private static GrayImage Mirrored(GrayImage image) =>
        Drawn(image.Width, image.Height, (x, y) => image.Pixels[((image.Height - 1 - y) * image.Width) + x]);

    private static GrayImage Drawn(int width, int height, Func<int, int, float> level) =>
        GrayImage.FromLevels(
            width,
            height,
            [.. Enumerable.Range(0, width * height).Select(i => level(i % width, i / width))]
        );
}
