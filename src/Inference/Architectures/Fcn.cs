using FedOcr.Inference.Imaging;

namespace FedOcr.Inference.Architectures;

/// <summary>
/// Fully convolutional recognizers for lines of any length. They have no normalisation layers, so a column's
/// scores depend on nearby pixels alone and there are no running statistics for averaging to break.
/// </summary>
internal static class Fcn
{
    public static Architecture Small(int classes) => Small(classes, strokes: [], sequence: []);

    /// <summary>The small network, with further layers at two places that must keep the shape.</summary>
    public static Architecture Small(int classes, Layer[] strokes, Layer[] sequence) => new(
        [
            new Conv("conv1", 1, 16, (4, 4)) { Stride = (2, 2), Padding = (1, 1) }, new Relu(),     // 16 × W/2
            new Conv("conv2", 16, 24, (3, 3)) { Stride = (2, 2), Padding = (1, 1) }, new Relu(),    // 8 × W/4
            new Conv("conv3", 24, 32, (3, 3)) { Stride = (2, 1), Padding = (1, 1) }, new Relu(),    // 4 × W/4
            .. strokes,
            new Conv("conv4", 32, 48, (4, 1)),                                                      // 1 × W/4
            Context("context1", 48),
            Context("context2", 48),
            Context("context3", 48, taps: 3),
            Context("context4", 48, taps: 3),
            .. sequence,
            new Conv(Architecture.ClassLayer, 48, classes, (1, 1)) { Gain = 0.3f },
        ],
        new Preparation(Height: 32, Width: null),
        ColumnWidth: 4);

    /// <summary>The 14 layers of the synthetic-pin paper, padded sideways so that columns line up with the image.</summary>
    public static Architecture Large(int classes)
    {
        (int Filters, int Y, int X, int StrideY, int StrideX, int PadY)[] table =
        [
            (16, 5, 5, 2, 1, 0), (16, 2, 3, 1, 1, 0), (16, 1, 1, 1, 1, 0), (48, 3, 3, 1, 3, 1), (24, 3, 3, 1, 1, 1),
            (28, 3, 3, 2, 1, 0), (36, 1, 3, 1, 1, 0), (44, 3, 5, 1, 1, 0), (200, 4, 3, 1, 1, 0), (164, 1, 4, 1, 1, 0),
            (148, 1, 3, 1, 1, 0), (140, 1, 3, 1, 1, 0), (140, 1, 3, 1, 1, 0),
        ];
        List<Layer> layers = [];
        int channels = 1;
        foreach (var (index, row) in table.Index())
        {
            layers.Add(new Conv($"conv{index + 1}", channels, row.Filters, (row.Y, row.X))
            {
                Stride = (row.StrideY, row.StrideX),
                Padding = (row.PadY, row.StrideX > 1 ? 0 : row.X / 2),
            });
            layers.Add(new Relu());
            channels = row.Filters;
        }

        layers.Add(new Conv(Architecture.ClassLayer, channels, classes, (1, 2)) { Gain = 0.3f });
        return new Architecture(layers, new Preparation(Height: 31, Width: null), ColumnWidth: 3);
    }

    // Looks sideways one channel at a time, then mixes the channels: a wide view for few weights.
    private static Residual Context(string name, int channels, int taps = 5) => new(
        new Conv($"{name}.sideways", channels, channels, (1, taps)) { Padding = (0, taps / 2), Groups = channels },
        new Relu(),
        new Conv($"{name}.mix", channels, channels, (1, 1)) { Gain = 0.5f });
}
