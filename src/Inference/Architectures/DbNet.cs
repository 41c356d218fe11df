using FedOcr.Inference.Imaging;
using FedOcr.Inference.Photos;

namespace FedOcr.Inference.Architectures;

/// <summary>
/// A text detector with a differentiable-binarization head (Liao et al. 2020). Each level of its feature pyramid
/// halves the size, holds the next level, and is added back to the one above. <see cref="TextMap"/> describes the output.
/// </summary>
internal static class DbNet
{
    public static Architecture Describe() => new(
        [
            new Conv("stem", 1, 32, (8, 8)) { Stride = (4, 4), Padding = (2, 2) }, new Relu(),      // 1/4
            Level("eighth", 32, 48,
                Level("sixteenth", 48, 64,
                    Level("thirtysecond", 64, 96, Separable("widest", 96)))),
            Separable("fuse", 32),
            new Conv(Architecture.ClassLayer, 32, TextMap.Channels, (1, 1)) { Gain = 0.3f },
        ],
        new PhotoPreparation(PhotoPreparation.DefaultSide),
        TextMap.CellSize);

    private static Residual Level(string name, int above, int channels, Layer inner) => new(
        new Conv($"{name}.halve", above, above, (3, 3)) { Stride = (2, 2), Padding = (1, 1), Groups = above, Gain = 1 },
        new Conv($"{name}.widen", above, channels, (1, 1)),
        new Relu(),
        Separable($"{name}.before", channels),
        inner,
        Separable($"{name}.after", channels),
        new Conv($"{name}.narrow", channels, above, (1, 1)) { Gain = 0.5f },
        new Doubling());

    private static Residual Separable(string name, int channels) => new(
        new Conv($"{name}.around", channels, channels, (3, 3)) { Padding = (1, 1), Groups = channels },
        new Relu(),
        new Conv($"{name}.mix", channels, channels, (1, 1)) { Gain = 0.5f });
}
