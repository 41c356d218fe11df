using FedOcr.Inference.Onnx;
using Google.Protobuf;
using Microsoft.ML.OnnxRuntime;
using Onnx;
using DataType = Onnx.TensorProto.Types.DataType;

namespace FedOcr.Training.Onnx;

/// <summary>
/// The nodes of a plan between two steps of C#, as one session of ONNX Runtime on the calling thread.
/// </summary>
internal sealed class Stage : IDisposable
{
    private readonly Plan _plan;
    private readonly string[] _inputs;
    private readonly string[] _outputs;
    private readonly InferenceSession _session;
    private readonly RunOptions _runOptions = new();

    /// <summary>It gives those of its results that are <paramref name="neededLater"/>.</summary>
    public Stage(Plan plan, NodeProto[] nodes, IReadOnlySet<string> neededLater)
    {
        _plan = plan;
        string[] made = [.. nodes.SelectMany(node => node.Output)];
        string[] taken = [.. nodes.SelectMany(node => node.Input).Except(made)];
        TensorProto[] constants = [.. plan.Writer.Graph.Initializer.IntersectBy(taken, constant => constant.Name)];
        _inputs = [.. taken.Except(constants.Select(constant => constant.Name))];
        _outputs = [.. made.Where(neededLater.Contains)];

        var part = new GraphWriter();
        part.Graph.Node.AddRange(nodes);
        part.Graph.Initializer.AddRange(constants);
        part.Graph.Input.AddRange(_inputs.Select(Describe));
        part.Graph.Output.AddRange(_outputs.Select(Describe));
        using SessionOptions options = OnnxRuntime.OnCallingThread();
        SharedArena.UseIn(options);

        // Gemm's own transposing is scalar code, and slower than the Transpose node that this rewrite would remove.
        options.AddSessionConfigEntry("optimization.disable_specified_optimizers", "GemmTransposeFusion");
        _session = new InferenceSession(part.ToModel().ToByteArray(), options);
    }

    public void Run(Pass pass)
    {
        OrtValue[] inputs = [.. _inputs.Select(name => Fetch(name, pass))];

        // The pass disposes each output, which is all that their collection would do.
        IReadOnlyList<OrtValue> outputs = _session.Run(_runOptions, _inputs, inputs, _outputs);
        for (int i = 0; i < _outputs.Length; i++)
        {
            pass[_outputs[i]] = outputs[i];
        }
    }

    public void Dispose()
    {
        _runOptions.Dispose();
        _session.Dispose();
    }

    private OrtValue Fetch(string name, Pass pass)
    {
        if (!pass.Has(name))
        {
            Feed feed = _plan.Feeds[name];
            feed.Fill(pass);
            pass[name] = feed.Tensor.Lend();
        }

        return pass[name];
    }

    // Shapes are left open: they change with every batch.
    private ValueInfoProto Describe(string name)
    {
        DataType type = _plan.Feeds.GetValueOrDefault(name)?.Tensor.Type ?? DataType.Float;
        return new ValueInfoProto
        {
            Name = name,
            Type = new() { TensorType = new() { ElemType = (int)type } },
        };
    }
}
