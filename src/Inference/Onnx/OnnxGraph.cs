using System.Runtime.InteropServices;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;
using Google.Protobuf;
using Onnx;
using AttributeType = Onnx.AttributeProto.Types.AttributeType;
using DataType = Onnx.TensorProto.Types.DataType;

namespace FedOcr.Inference.Onnx;

/// <summary>Builds the ONNX form of a model from its architecture.</summary>
internal sealed class OnnxGraph
{
    public const string Input = "image";
    public const string Output = "logits";

    private readonly Model _model;
    private readonly GraphProto _graph = new() { Name = "fedocr" };

    private OnnxGraph(Model model) => _model = model;

    /// <summary>Takes [batch, 1, height, width] and gives [batch, 1, columns, channels] after the given layers.</summary>
    public static byte[] Build(Model model, IEnumerable<Layer> layers)
    {
        var builder = new OnnxGraph(model);
        GraphProto graph = builder._graph;
        var preparation = model.Spec.Architecture.Preparation;
        graph.Input.Add(Describe(Input, null, 1, preparation.Height, preparation.Width));
        builder.Transpose(layers.Aggregate(Input, builder.Add), 0, 2, 3, 1);
        graph.Node[^1].Output[0] = Output;
        graph.Output.Add(Describe(Output, null, 1, null, null));
        return new ModelProto { IrVersion = 8, ProducerName = "FedOcr", OpsetImport = { new OperatorSetIdProto { Version = 17 } }, Graph = graph }.ToByteArray();
    }

    private string Add(string x, Layer layer) => layer switch
    {
        Conv conv => Node(
            "Conv",
            [x, .. conv.Weights.Select(weight => Floats(_model[weight.Name], weight.Shape))],
            Integers("strides", conv.Stride.Y, conv.Stride.X),
            Integers("pads", conv.Padding.Y, conv.Padding.X, conv.Padding.Y, conv.Padding.X),
            Integers("dilations", 1, conv.DilationX),
            Integer("group", conv.Groups)),
        Relu => Node("Relu", [x]),
        Tanh => Node("Tanh", [x]),
        Residual residual => Node("Add", [x, residual.Body.Aggregate(x, Add)]),
        RowsAsChannels => Transpose(x, 0, 2, 1, 3),
        Lstm lstm => AddLstm(x, lstm),
        SlotProjection slots => Node("MatMul", [x, Transpose(Floats(_model[$"{slots.Name}.weight"], slots.Slots, slots.Columns), 1, 0)]),
        _ => throw new NotSupportedException($"{layer.GetType().Name} has no ONNX form."),
    };

    private string AddLstm(string x, Lstm lstm)
    {
        // PyTorch orders the gates input, forget, cell, output; ONNX wants input, output, forget, cell.
        float[] Gates(params string[] parts) =>
        [
            .. from direction in lstm.Directions
               from part in parts
               let values = _model[$"{lstm.Name}.{part}_{direction}"].ToArray()
               from gate in (int[])[0, 3, 1, 2]
               from value in values.Skip(gate * values.Length / 4).Take(values.Length / 4)
               select value,
        ];

        int directions = lstm.Directions.Length;
        string states = Node(
            "LSTM",
            [
                Reshape(Transpose(x, 3, 0, 1, 2), 0, 0, -1),                         // [width, batch, in]
                Floats(Gates("weight_ih"), directions, 4 * lstm.Hidden, lstm.In),
                Floats(Gates("weight_hh"), directions, 4 * lstm.Hidden, lstm.Hidden),
                Floats(Gates("bias_ih", "bias_hh"), directions, 8 * lstm.Hidden),
            ],
            Integer("hidden_size", lstm.Hidden),
            new AttributeProto { Name = "direction", Type = AttributeType.String, S = ByteString.CopyFromUtf8(lstm.Bidirectional ? "bidirectional" : "forward") });
        return Reshape(Transpose(states, 2, 1, 3, 0), 0, directions * lstm.Hidden, 1, -1);
    }

    private string Transpose(string x, params long[] order) => Node("Transpose", [x], Integers("perm", order));

    private string Reshape(string x, params long[] shape) =>
        Node("Reshape", [x, Constant(DataType.Int64, MemoryMarshal.AsBytes(shape.AsSpan()), [shape.Length])]);

    private string Floats(ReadOnlySpan<float> values, params int[] shape) => Constant(DataType.Float, MemoryMarshal.AsBytes(values), shape);

    private string Constant(DataType type, ReadOnlySpan<byte> bytes, int[] shape)
    {
        string name = $"w{_graph.Initializer.Count}";
        _graph.Initializer.Add(new TensorProto { Name = name, DataType = (int)type, Dims = { shape.Select(side => (long)side) }, RawData = ByteString.CopyFrom(bytes) });
        return name;
    }

    private string Node(string operation, string[] inputs, params AttributeProto[] attributes)
    {
        string name = $"x{_graph.Node.Count}";
        _graph.Node.Add(new NodeProto { OpType = operation, Input = { inputs }, Output = { name }, Attribute = { attributes } });
        return name;
    }

    private static AttributeProto Integer(string name, long value) => new() { Name = name, Type = AttributeType.Int, I = value };

    private static AttributeProto Integers(string name, params long[] values) => new() { Name = name, Type = AttributeType.Ints, Ints = { values } };

    private static ValueInfoProto Describe(string name, params int?[] shape)
    {
        var sides = shape.Select(side => side is null ? new TensorShapeProto.Types.Dimension() : new() { DimValue = side.Value });
        return new() { Name = name, Type = new() { TensorType = new() { ElemType = (int)DataType.Float, Shape = new() { Dim = { sides } } } } };
    }
}
