using FedOcr.Inference.Imaging;
using static FedOcr.Inference.Onnx.GraphWriter;
using DataType = Onnx.TensorProto.Types.DataType;

namespace FedOcr.Inference.Onnx;

/// <summary><see cref="Preparation.Prepare"/> as ONNX nodes, so that an export needs none of our code. A test holds the two together.</summary>
internal static class PreparationGraph
{
    public const string Input = "image";

    public static bool CanExpress(Preparation preparation) =>
        preparation is not (PhotoPreparation or { UsesRetinex: true });

    /// <summary>Leads from grey bytes of any size to the tensor called <see cref="OnnxGraph.Input"/>.</summary>
    public static void Write(GraphWriter writer, Preparation preparation)
    {
        string Number(float value) => writer.Floats([value], 1);
        string Apply(string operation, params string[] inputs) => writer.Node(operation, inputs);
        writer.Graph.Input.Add(Describe(Input, DataType.Uint8, 1, 1, null, null));

        const int Reach = Preparation.StrokeReach;
        string Side(int axis) =>
            writer.Cast(
                writer.Node("Shape", [Input], Integer("start", axis), Integer("end", axis + 1)),
                DataType.Float
            );
        string width = preparation.Width is int stretched
            ? writer.Longs(stretched)
            : writer.Cast(
                Apply(
                    "Max",
                    Apply("Round", Apply("Div", Apply("Mul", Side(3), Number(preparation.Height)), Side(2))),
                    Number((2 * Reach) + 1)
                ),
                DataType.Int64
            );
        string levels = writer.Node(
            "Resize",
            [
                writer.Cast(Input, DataType.Float),
                "",
                "",
                writer.Node("Concat", [writer.Longs(1, 1, preparation.Height), width], Integer("axis", 0)),
            ],
            Text("mode", "linear"),
            Integer("antialias", 1),
            Integer("exclude_outside", 1)
        );

        string centred = Apply("Sub", levels, Apply("ReduceMean", levels));
        string spread = Apply(
            "Add",
            Apply("Sqrt", Apply("ReduceMean", Apply("Mul", centred, centred))),
            Number(Preparation.SpreadFloor)
        );
        float[] standingOut = new float[(2 * Reach) + 1];
        (standingOut[0], standingOut[Reach], standingOut[^1]) = (-0.5f, 1, -0.5f);
        string middle = Apply(
            "Slice",
            centred,
            writer.Longs(preparation.EdgeRows),
            writer.Longs(-preparation.EdgeRows),
            writer.Longs(2)
        );
        string skew = Apply(
            "ReduceSum",
            Apply("Pow", Apply("Conv", middle, writer.Floats(standingOut, 1, 1, 1, standingOut.Length)), Number(3))
        );
        string inkPositive = Apply(
            "Div",
            centred,
            Apply("Where", Apply("Greater", skew, Number(0)), spread, Apply("Neg", spread))
        );
        Apply("Pad", inkPositive, writer.Longs(0, 0, 0, preparation.Margin, 0, 0, 0, preparation.Margin));
        writer.Named(OnnxGraph.Input);
    }
}
