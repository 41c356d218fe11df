using System.Runtime.InteropServices;
using FedOcr.Datasets.Scoring;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using TorchSharp;

namespace FedOcr.Models.Networks;

/// <summary>Reads with the network that is being trained, which spares building an ONNX session for every round.</summary>
internal static class TorchReading
{
    /// <summary>The output for one image, column by column, as ONNX Runtime gives it.</summary>
    public static float[] Logits(this TorchNetwork network, InputPlane input)
    {
        using var scope = torch.NewDisposeScope();
        using var inference = torch.no_grad();
        return Batch.Flatten(network.Forward(input.ToTensor())).ToFloats();
    }

    public static Scorecard Score(this TorchNetwork network, ModelSpec spec, IReadOnlyList<Sticker> stickers)
    {
        if (stickers.Count == 0 || spec.Kind.Role != Role.Recognizer)
        {
            return new Scorecard([.. stickers.Select(sticker => ScoredLine.Of(spec, sticker, network.Logits))]);
        }

        using var scope = torch.NewDisposeScope();
        using var inference = torch.no_grad();
        var batch = new Batch(spec, [.. stickers.Select(sticker => new Example(spec.Preparation.Prepare(sticker.Image), []))]);
        float[] logits = Batch.Flatten(network.Forward(batch)).ToFloats();
        var decoder = new TextDecoder(spec);
        int classes = spec.Alphabet.Classes;
        return new Scorecard([.. stickers.Select((sticker, i) => ScoredLine.Of(
            spec,
            sticker.Label,
            decoder.Decode(ColumnScores.FromLogits(logits.AsSpan(batch.FirstColumns[i] * classes, batch.Columns[i] * classes).ToArray(), classes))))]);
    }

    public static torch.Tensor ToTensor(this InputPlane input) => torch.tensor(input.Values).view(1, 1, input.Height, input.Width);

    public static float[] ToFloats(this torch.Tensor tensor) => MemoryMarshal.Cast<byte, float>(tensor.contiguous().bytes).ToArray();
}
