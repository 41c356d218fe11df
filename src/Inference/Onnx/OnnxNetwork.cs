using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using Microsoft.ML.OnnxRuntime;

namespace FedOcr.Inference.Onnx;

/// <summary>
/// Runs a model on ONNX Runtime. A call uses only the calling thread, and many threads may call at once.
/// </summary>
internal sealed class OnnxNetwork : IDisposable
{
    private static readonly string[] Inputs = [OnnxGraph.Input];
    private static readonly string[] Outputs = [OnnxGraph.Output];

    private readonly InferenceSession _session;
    private readonly RunOptions _runOptions;

    // Known after the first call. Asking for an output's shape takes several native calls.
    private int _channels;

    /// <summary>Runs the whole network, or only up to <paramref name="last"/> to look inside it.</summary>
    public OnnxNetwork(Model model, Value? last = null)
    {
        byte[] graph = model.Exported ?? OnnxGraph.Build(model, last);
        using SessionOptions options = OnnxRuntime.OnCallingThread();

        // An int8 export's weights are widened once, not on every call.
        options.AddSessionConfigEntry("session.disable_quant_qdq", "1");
        _session = new InferenceSession(graph, options);
        _runOptions = new RunOptions();
        Preparation = model.Spec.Preparation;
    }

    public Preparation Preparation { get; }

    /// <summary>The output, column by column, and how many values each column has.</summary>
    public (float[] Values, int Channels) Run(InputPlane input)
    {
        using var image = OrtValue.CreateTensorValueFromMemory(input.Values, [1, 1, input.Height, input.Width]);
        using var outputs = _session.Run(_runOptions, Inputs, [image], Outputs);
        if (_channels == 0)
        {
            _channels = (int)outputs[0].GetTensorTypeAndShape().Shape[3];
        }

        return (outputs[0].GetTensorDataAsSpan<float>().ToArray(), _channels);
    }

    public void Dispose()
    {
        _runOptions.Dispose();
        _session.Dispose();
    }
}
