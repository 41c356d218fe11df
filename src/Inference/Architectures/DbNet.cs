using FedOcr.Inference.Imaging;
using FedOcr.Inference.Tasks;

namespace FedOcr.Inference.Architectures;

/// <summary>
/// A text detector with a differentiable-binarization head (Liao et al. 2020), on a feature pyramid.
/// <see cref="TextMap"/> describes the output.
/// </summary>
internal static class DbNet
{
    public static Architecture Describe(OutputSize output) =>
        new(new PhotoPreparation(PhotoPreparation.DefaultSide), TextMap.CellSize, output, Network);

    private static Value Network(NetworkBuilder net, Value x, OutputSize output)
    {
        Value quarter = net.Conv("stem", x, 32, (8, 8), stride: (4, 4), padding: (2, 2)).Relu();
        Value eighth = Down(net, quarter, "eighth", 48);
        Value sixteenth = Down(net, eighth, "sixteenth", 64);
        Value thirtySecond = Down(net, sixteenth, "thirtysecond", 96);

        thirtySecond = Separable(net, thirtySecond, "widest");
        sixteenth += Up(net, thirtySecond, "thirtysecond", sixteenth.Channels);
        eighth += Up(net, sixteenth, "sixteenth", eighth.Channels);
        quarter += Up(net, eighth, "eighth", quarter.Channels);

        x = Separable(net, quarter, "fuse");
        return net.Mix(Architecture.ClassLayer, x, output.Channels, gain: 0.3f);
    }

    private static Value Down(NetworkBuilder net, Value x, string level, int channels)
    {
        x = net.ConvPerChannel($"{level}.halve", x, (3, 3), stride: (2, 2), gain: 1);
        x = net.Mix($"{level}.widen", x, channels).Relu();
        return Separable(net, x, $"{level}.before");
    }

    private static Value Up(NetworkBuilder net, Value x, string level, int channels)
    {
        x = Separable(net, x, $"{level}.after");
        return net.Mix($"{level}.narrow", x, channels, gain: 0.5f).Doubled();
    }

    private static Value Separable(NetworkBuilder net, Value x, string name)
    {
        Value around = net.ConvPerChannel($"{name}.around", x, (3, 3)).Relu();
        return x + net.Mix($"{name}.mix", around, x.Channels, gain: 0.5f);
    }
}
