namespace FedOcr.Inference.Architectures;

/// <summary>
/// Convolutions, a BiLSTM and CTC (Shi et al. 2015). It is the small FCN with two residual branches that start near
/// zero, so it can begin from any trained fcn and lose nothing.
/// </summary>
internal static class Crnn
{
    public static Architecture Describe(OutputSize output) => new(Fcn.Preparation, Fcn.ColumnWidth, output, Network);

    private static Value Network(NetworkBuilder net, Value x, OutputSize output)
    {
        x = Fcn.Strokes(net, x); // 32 × 4 × W/4
        x += FinerStrokes(net, x);
        x = Fcn.Columns(net, x); // 48 × 1 × W/4
        x += Sequence(net, x);
        return Fcn.Classes(net, x, output);
    }

    private static Value FinerStrokes(NetworkBuilder net, Value x)
    {
        Value wide = net.Conv("strokes.widen", x, 48, (3, 3), padding: (1, 1)).Relu();
        return net.Mix("strokes.mix", wide, x.Channels, gain: 0.05f);
    }

    private static Value Sequence(NetworkBuilder net, Value x)
    {
        Value steps = net.Mix("sequence.in", x, 48, gain: 0.3f);
        Value states = net.Lstm("sequence.bilstm", steps, hidden: 72, bidirectional: true);
        return net.Mix("sequence.mix", states, x.Channels, gain: 0.1f);
    }
}
