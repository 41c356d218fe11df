using System.Runtime.InteropServices;
using Google.Protobuf;
using Onnx;
using AttributeType = Onnx.AttributeProto.Types.AttributeType;
using DataType = Onnx.TensorProto.Types.DataType;

namespace FedOcr.Inference.Onnx;

/// <summary>Writes an ONNX graph node by node. Each call returns the name of the tensor that it made.</summary>
internal sealed class GraphWriter
{
    private const int Opset = 18;

    public GraphProto Graph { get; } = new() { Name = "fedocr" };

    public static AttributeProto Text(string name, string value) =>
        new()
        {
            Name = name,
            Type = AttributeType.String,
            S = ByteString.CopyFromUtf8(value),
        };

    public static AttributeProto Integer(string name, long value) =>
        new()
        {
            Name = name,
            Type = AttributeType.Int,
            I = value,
        };

    public static AttributeProto Real(string name, float value) =>
        new()
        {
            Name = name,
            Type = AttributeType.Float,
            F = value,
        };

    public static AttributeProto Integers(string name, params long[] values) =>
        new()
        {
            Name = name,
            Type = AttributeType.Ints,
            Ints = { values },
        };

    /// <summary>A side that is null can have any length.</summary>
    public static ValueInfoProto Describe(string name, DataType type, params int?[] shape)
    {
        var sides = new TensorShapeProto();
        foreach (int? side in shape)
        {
            sides.Dim.Add(side is null ? new TensorShapeProto.Types.Dimension() : new() { DimValue = side.Value });
        }

        return new()
        {
            Name = name,
            Type = new()
            {
                TensorType = new() { ElemType = (int)type, Shape = sides },
            },
        };
    }

    public string Node(string operation, string[] inputs, params AttributeProto[] attributes)
    {
        string name = $"x{Graph.Node.Count}";
        Graph.Node.Add(
            new NodeProto
            {
                OpType = operation,
                Input = { inputs },
                Output = { name },
                Attribute = { attributes },
            }
        );
        return name;
    }

    /// <summary>Renames the tensor that was made last.</summary>
    public string Named(string name) => Graph.Node[^1].Output[0] = name;

    public string Cast(string x, DataType type) => Node("Cast", [x], Integer("to", (int)type));

    public string Longs(params long[] values) =>
        Constant(DataType.Int64, MemoryMarshal.AsBytes(values.AsSpan()), [values.Length]);

    public string Floats(ReadOnlySpan<float> values, params int[] shape) =>
        Constant(DataType.Float, MemoryMarshal.AsBytes(values), shape);

    /// <summary>Stores the values as int8, with a scale for each slice along the axis.</summary>
    public string Quantised(ReadOnlySpan<float> values, int[] shape, int axis)
    {
        int run = shape.Skip(axis + 1).Aggregate(1, (length, side) => length * side);
        float[] scales = new float[shape[axis]];
        int SliceOf(int index) => index / run % scales.Length;
        for (int i = 0; i < values.Length; i++)
        {
            float needed = Math.Max(1e-12f, Math.Abs(values[i]) / sbyte.MaxValue);
            scales[SliceOf(i)] = Math.Max(scales[SliceOf(i)], needed);
        }

        byte[] steps = new byte[values.Length];
        for (int i = 0; i < values.Length; i++)
        {
            steps[i] = (byte)(sbyte)MathF.Round(values[i] / scales[SliceOf(i)]);
        }

        string[] inputs = [Constant(DataType.Int8, steps, shape), Floats(scales, scales.Length)];
        return Node("DequantizeLinear", inputs, Integer("axis", axis));
    }

    public ModelProto ToModel() =>
        new()
        {
            IrVersion = 8,
            ProducerName = "FedOcr",
            OpsetImport = { new OperatorSetIdProto { Version = Opset } },
            Graph = Graph,
        };

    private string Constant(DataType type, ReadOnlySpan<byte> bytes, int[] shape)
    {
        var tensor = new TensorProto
        {
            Name = $"w{Graph.Initializer.Count}",
            DataType = (int)type,
            RawData = ByteString.CopyFrom(bytes),
        };
        foreach (int side in shape)
        {
            tensor.Dims.Add(side);
        }

        Graph.Initializer.Add(tensor);
        return tensor.Name;
    }
}
