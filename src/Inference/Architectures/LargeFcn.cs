using FedOcr.Inference.Imaging;

namespace FedOcr.Inference.Architectures;

/// <summary>The 14 layers of the synthetic-pin paper, padded sideways so that columns line up with the image.</summary>
internal static class LargeFcn
{
    public static Architecture Describe(OutputSize output) =>
        new(new Preparation(Height: 31, Width: null), columnWidth: 3, output, Network);

    private static Value Network(NetworkBuilder net, Value x, OutputSize output)
    {
        x = net.Conv("conv1", x, 16, (5, 5), stride: (2, 1), padding: (0, 2)).Relu(); // 14 × W
        x = net.Conv("conv2", x, 16, (2, 3), padding: (0, 1)).Relu(); // 13 × W
        x = net.Mix("conv3", x, 16).Relu();
        x = net.Conv("conv4", x, 48, (3, 3), stride: (1, 3), padding: (1, 0)).Relu(); // 13 × W/3
        x = net.Conv("conv5", x, 24, (3, 3), padding: (1, 1)).Relu();
        x = net.Conv("conv6", x, 28, (3, 3), stride: (2, 1), padding: (0, 1)).Relu(); // 6 × W/3
        x = net.ConvAlong("conv7", x, 36, taps: 3).Relu();
        x = net.Conv("conv8", x, 44, (3, 5), padding: (0, 2)).Relu(); // 4 × W/3
        x = net.Conv("conv9", x, 200, (4, 3), padding: (0, 1)).Relu(); // 1 × W/3
        x = net.ConvAlong("conv10", x, 164, taps: 4).Relu(); // one column more
        x = net.ConvAlong("conv11", x, 148, taps: 3).Relu();
        x = net.ConvAlong("conv12", x, 140, taps: 3).Relu();
        x = net.ConvAlong("conv13", x, 140, taps: 3).Relu();
        return net.Conv(Architecture.ClassLayer, x, output.Channels, (1, 2), gain: 0.3f); // 1 × W/3
    }
}
