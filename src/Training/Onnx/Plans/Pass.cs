using FedOcr.Inference.Architectures;
using FedOcr.Training.Batches;
using Microsoft.ML.OnnxRuntime;

namespace FedOcr.Training.Onnx;

/// <summary>One run of a plan: its weights, its batch, and the tensors that have been made so far.</summary>
internal sealed class Pass(Architecture architecture, float[] weights, Batch batch) : IDisposable
{
    private readonly Dictionary<string, OrtValue> _tensors = [];
    private readonly Dictionary<Value, Grid> _grids = [];

    public float[] Weights => weights;

    public Batch Batch => batch;

    /// <summary>Set if the pass goes backward too.</summary>
    public Loss? Loss { get; init; }

    public double LossValue { get; set; }

    public OrtValue this[string name]
    {
        get => _tensors[name];
        set => _tensors.Add(name, value);
    }

    public bool Has(string name) => _tensors.ContainsKey(name);

    public ReadOnlySpan<float> Read(string name) => _tensors[name].GetTensorDataAsSpan<float>();

    public Grid GridOf(Value value)
    {
        if (!_grids.TryGetValue(value, out Grid grid))
        {
            grid = _grids[value] = Measure(value);
        }

        return grid;
    }

    public void Dispose()
    {
        foreach (OrtValue tensor in _tensors.Values)
        {
            tensor.Dispose();
        }
    }

    private Grid Measure(Value value)
    {
        if (value == architecture.Values[0])
        {
            return new Grid(batch.Images, batch.Width, batch.Height);
        }

        Grid input = GridOf(value.Inputs[0]);
        var (height, width) = value.Operation.OutputSize(input.Height, input.Width);
        return new Grid(input.Images, width, height);
    }
}
