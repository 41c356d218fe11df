namespace FedOcr.Inference.Architectures;

/// <summary>
/// Convolutions, a BiLSTM and CTC (Shi et al. 2015). It is the small FCN with two residual branches that start near
/// zero, so it can begin from any trained fcn and lose nothing.
/// </summary>
internal static class Crnn
{
    private const int Hidden = 72;

    public static Architecture Describe(int classes) => Fcn.Small(
        classes,
        strokes:
        [
            new Residual(
                new Conv("strokes.widen", 32, 48, (3, 3)) { Padding = (1, 1) },
                new Relu(),
                new Conv("strokes.mix", 48, 32, (1, 1)) { Gain = 0.05f }),
        ],
        sequence:
        [
            new Residual(
                new Conv("sequence.in", 48, 48, (1, 1)) { Gain = 0.3f },
                new Lstm("sequence.bilstm", 48, Hidden, Bidirectional: true),
                new Conv("sequence.mix", 2 * Hidden, 48, (1, 1)) { Gain = 0.1f }),
        ]);
}
