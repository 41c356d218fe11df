using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using Google.Protobuf;
using Onnx;
using static FedOcr.Inference.Onnx.GraphWriter;
using DataType = Onnx.TensorProto.Types.DataType;

namespace FedOcr.Inference.Onnx;

/// <summary>Builds the ONNX form of a model from its architecture.</summary>
internal sealed class OnnxGraph(Model model, GraphWriter writer, bool int8 = false)
{
    public const string Input = "prepared";
    public const string Output = "logits";

    // Smaller tensors would save next to nothing, and the first layer suffers most from rounding.
    private const int LeastQuantised = 300;

    /// <summary>Takes [batch, 1, height, width] and gives [batch, rows, columns, channels] after the given layers.</summary>
    public static byte[] Build(Model model, IEnumerable<Layer> layers)
    {
        var writer = new GraphWriter();
        writer.Graph.Input.Add(DescribeInput(model.Spec.Preparation));
        new OnnxGraph(model, writer).Write(layers);
        return writer.ToModel().ToByteArray();
    }

    public static ValueInfoProto DescribeInput(Preparation preparation) => preparation is PhotoPreparation
        ? Describe(Input, DataType.Float, null, 1, null, null)
        : Describe(Input, DataType.Float, null, 1, preparation.Height, preparation.Width);

    /// <summary>Leads from the tensor called <see cref="Input"/> to the graph's output.</summary>
    public void Write(IEnumerable<Layer> layers)
    {
        Transpose(layers.Aggregate(Input, Add), 0, 2, 3, 1);
        writer.Graph.Output.Add(Describe(writer.Named(Output), DataType.Float, null, null, null, null));
    }

    private string Add(string x, Layer layer) => layer switch
    {
        Conv conv => writer.Node(
            "Conv",
            [x, .. conv.Weights.Select(weight => Weights(model[weight.Name], axis: 0, weight.Shape))],
            Integers("strides", conv.Stride.Y, conv.Stride.X),
            Integers("pads", conv.Padding.Y, conv.Padding.X, conv.Padding.Y, conv.Padding.X),
            Integers("dilations", 1, conv.DilationX),
            Integer("group", conv.Groups)),
        Relu => writer.Node("Relu", [x]),
        Tanh => writer.Node("Tanh", [x]),
        Doubling => writer.Node("Resize", [x, "", writer.Floats([1, 1, 2, 2], 4)], Text("coordinate_transformation_mode", "asymmetric"), Text("nearest_mode", "floor")),
        Residual residual => writer.Node("Add", [x, residual.Body.Aggregate(x, Add)]),
        RowsAsChannels => Transpose(x, 0, 2, 1, 3),
        Lstm lstm => AddLstm(x, lstm),
        SlotProjection slots => writer.Node("MatMul", [x, Transpose(Weights(model[$"{slots.Name}.weight"], axis: 0, slots.Slots, slots.Columns), 1, 0)]),
        _ => throw new NotSupportedException($"{layer.GetType().Name} has no ONNX form."),
    };

    private string AddLstm(string x, Lstm lstm)
    {
        // PyTorch orders the gates input, forget, cell, output; ONNX wants input, output, forget, cell.
        float[] Gates(params string[] parts)
        {
            List<float> ordered = [];
            foreach (string name in from direction in lstm.Directions from part in parts select $"{lstm.Name}.{part}_{direction}")
            {
                foreach (int gate in (ReadOnlySpan<int>)[0, 3, 1, 2])
                {
                    ordered.AddRange(model[name].Slice(gate * model[name].Length / 4, model[name].Length / 4));
                }
            }

            return [.. ordered];
        }

        int directions = lstm.Directions.Length;
        string states = writer.Node(
            "LSTM",
            [
                Reshape(Transpose(x, 3, 0, 1, 2), 0, 0, -1),                         // [width, batch, in]
                Weights(Gates("weight_ih"), axis: 1, directions, 4 * lstm.Hidden, lstm.In),
                Weights(Gates("weight_hh"), axis: 1, directions, 4 * lstm.Hidden, lstm.Hidden),
                Weights(Gates("bias_ih", "bias_hh"), axis: 0, directions, 8 * lstm.Hidden),
            ],
            Integer("hidden_size", lstm.Hidden),
            Text("direction", lstm.Bidirectional ? "bidirectional" : "forward"));
        return Reshape(Transpose(states, 2, 1, 3, 0), 0, directions * lstm.Hidden, 1, -1);
    }

    private string Weights(ReadOnlySpan<float> values, int axis, params int[] shape) =>
        int8 && shape.Length > 1 && values.Length >= LeastQuantised ? writer.Quantised(values, shape, axis) : writer.Floats(values, shape);

    private string Transpose(string x, params long[] order) => writer.Node("Transpose", [x], Integers("perm", order));

    private string Reshape(string x, params long[] shape) => writer.Node("Reshape", [x, writer.Longs(shape)]);
}
