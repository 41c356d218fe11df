using FedOcr.Inference.Imaging;

namespace FedOcr.Inference.Architectures;

/// <summary>GeoTRNet: the image's pixel columns are a sequence, and a projection turns it into a fixed number of character slots.</summary>
internal static class GeoTrNet
{
    private const int Height = 28;
    private const int ColumnsPerSlot = 16;

    public static Architecture Recurrent(int classes, int slots) => WithProjection(
        [
            new Lstm("bilstm", Height, 28, Bidirectional: true),
            new Lstm("lstm", 2 * 28, 32, Bidirectional: false),
        ],
        features: 32, classes, slots);

    public static Architecture Temporal(int classes, int slots)
    {
        const int Channels = 40;
        int[] dilations = [1, 2, 4, 8, 16];
        return WithProjection(
            [
                new Conv("columns", Height, Channels, (1, 1)) { Gain = 1 },
                .. dilations.Select(dilation => new Residual(
                    new Conv($"dilated{dilation}", Channels, Channels, (1, 3)) { Padding = (0, dilation), DilationX = dilation, Gain = 0.5f },
                    new Relu())),
            ],
            Channels, classes, slots);
    }

    private static Architecture WithProjection(Layer[] encoder, int features, int classes, int slots) => new(
        [
            new RowsAsChannels(),                                                                           // height × W
            .. encoder,                                                                                     // features × W
            new Conv(Architecture.ClassLayer, features, classes, (1, 3)) { Padding = (0, 1), Gain = 0.3f }, // classes × W
            new Tanh(),
            new SlotProjection("slots", slots * ColumnsPerSlot, slots),                                     // classes × slots
        ],
        new Preparation(Height, Width: slots * ColumnsPerSlot),
        ColumnWidth: ColumnsPerSlot);
}
