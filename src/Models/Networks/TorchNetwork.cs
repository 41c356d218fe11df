using System.Runtime.InteropServices;
using FedOcr.Inference.Architectures;
using TorchSharp.Modules;
using static TorchSharp.torch;
using Architecture = FedOcr.Inference.Architectures.Architecture;
using Conv = FedOcr.Inference.Architectures.Conv;
using Tanh = FedOcr.Inference.Architectures.Tanh;

namespace FedOcr.Models.Networks;

/// <summary>The TorchSharp form of an architecture. Weights go in, and gradients come out, as flat vectors.</summary>
internal sealed class TorchNetwork : IDisposable
{
    private readonly Architecture _architecture;
    private readonly Dictionary<string, Tensor> _parameters = [];
    private readonly Dictionary<string, LSTM> _lstms = [];

    public TorchNetwork(Architecture architecture)
    {
        _architecture = architecture;
        foreach (Lstm layer in architecture.Layers.SelectMany(layer => layer.WithAllParts()).OfType<Lstm>())
        {
            _lstms[layer.Name] = nn.LSTM(layer.In, layer.Hidden, bidirectional: layer.Bidirectional);
            foreach (var (name, parameter) in _lstms[layer.Name].named_parameters())
            {
                _parameters[$"{layer.Name}.{name}"] = parameter;
            }
        }

        foreach (Weight weight in architecture.Weights.Where(weight => !_parameters.ContainsKey(weight.Name)))
        {
            _parameters[weight.Name] = zeros([.. weight.Shape.Select(side => (long)side)], requires_grad: true);
        }
    }

    public void Load(ReadOnlySpan<float> weights)
    {
        foreach (var (weight, range) in _architecture.Layout())
        {
            MemoryMarshal.AsBytes(weights[range]).CopyTo(_parameters[weight.Name].bytes);
        }
    }

    /// <summary>[batch, 1, height, width] to [batch, channels, rows, columns].</summary>
    public Tensor Forward(Tensor images) => Apply(images, _architecture.Layers, null);

    public Tensor Forward(Batch batch) => Apply(batch.Images(), _architecture.Layers, batch);

    public float[] GradientOf(Tensor loss)
    {
        float[] flat = new float[_architecture.WeightCount];
        IList<Tensor> gradients = autograd.grad([loss], [.. _architecture.Weights.Select(weight => _parameters[weight.Name])]);
        foreach (var (gradient, (_, range)) in gradients.Zip(_architecture.Layout()))
        {
            gradient.contiguous().bytes.CopyTo(MemoryMarshal.AsBytes(flat.AsSpan(range)));
        }

        return flat;
    }

    public void Dispose()
    {
        foreach (IDisposable part in _lstms.Values.Concat<IDisposable>(_parameters.Values))
        {
            part.Dispose();
        }
    }

    // The same values with channels adjacent in memory, which spares libtorch a reordering around every convolution.
    private static Tensor ChannelsLast(Tensor x) => empty_strided(x.shape, [x.shape[1] * x.shape[2] * x.shape[3], 1, x.shape[1] * x.shape[3], x.shape[1]]).copy_(x);

    private Tensor Apply(Tensor x, IEnumerable<Layer> layers, Batch? batch) => layers.Aggregate(x, (value, layer) => Apply(value, layer, batch));

    private Tensor Apply(Tensor x, Layer layer, Batch? batch) => layer switch
    {
        Conv conv => nn.functional.conv2d(
            x, ChannelsLast(_parameters[$"{conv.Name}.weight"]), _parameters[$"{conv.Name}.bias"],
            [conv.Stride.Y, conv.Stride.X], [conv.Padding.Y, conv.Padding.X], [1, conv.DilationX], conv.Groups),
        Relu => x.relu_(),
        Tanh => x.tanh(),
        Doubling => nn.functional.interpolate(x, [2 * x.shape[2], 2 * x.shape[3]]),
        Residual residual => x.Plus(Apply(x, residual.Body, batch)),
        RowsAsChannels => x.transpose(1, 2),
        Lstm lstm when batch is { IsStrip: true } => batch.ToStrip(_lstms[lstm.Name].call(batch.ToLines(Batch.Flatten(x))).Item1),
        Lstm lstm => _lstms[lstm.Name].call(x.squeeze(2).permute(2, 0, 1)).Item1.permute(1, 2, 0).unsqueeze(2),   // through [width, batch, features]
        SlotProjection slots => x.matmul(_parameters[$"{slots.Name}.weight"].t()),
        _ => throw new NotSupportedException($"{layer.GetType().Name} has no TorchSharp form."),
    };
}
