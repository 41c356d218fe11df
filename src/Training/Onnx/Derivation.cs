using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Onnx;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Onnx;

/// <summary>
/// Writes the plan for a network: its forward pass, the loss, and the backward pass that follows from its operations.
/// </summary>
internal sealed class Derivation
{
    private readonly Architecture _architecture;
    private readonly List<(Value Value, Rule Rule)> _written = [];
    private readonly HashSet<Value> _needGradient = [];

    /// <summary>
    /// The gradient is that of the weights, and <paramref name="withPixels"/> that of the pixels too.
    /// </summary>
    public Derivation(Architecture architecture, bool withPixels)
    {
        _architecture = architecture;
        Plan = new Plan(architecture);
        Value image = architecture.Values[0];
        if (withPixels)
        {
            _needGradient.Add(image);
        }

        Output = Reordered(architecture.Interpret(Pixels(), WriteForward), architecture.Output, toRows: true);
        Dictionary<Value, string> gradients = WriteBackward(Reordered(WriteLoss(), architecture.Output, toRows: false));
        PixelGradient = withPixels ? Reordered(gradients[image], image, toRows: true) : null;
    }

    public Plan Plan { get; }

    /// <summary>The network's output, row by row.</summary>
    public string Output { get; }

    public string? PixelGradient { get; }

    private string Pixels()
    {
        string rows = Plan.Feed<float>(
            (pass, tensor) =>
            {
                Batch batch = pass.Batch;
                Span<float> pixels = tensor.Resize(batch.Images, batch.Height, batch.Width);
                pixels.Clear();
                batch.CopyTo(pixels);
            }
        );
        string columns = Plan.Writer.Node("Transpose", [rows], GraphWriter.Integers("perm", 0, 2, 1));
        return Plan.Reshape(columns, -1, 1);
    }

    private string WriteForward(Value value, string[] inputs)
    {
        bool passesGradientOn = value.Inputs.Any(_needGradient.Contains);
        if (Rules.Apply(new Site(Plan, value, inputs, passesGradientOn)) is not { } rule)
        {
            throw new InputException(
                $"the onnx trainer has no rule for the operation {value.Operation.GetType().Name}, which this model uses. Train it with --trainer torch."
            );
        }

        if (passesGradientOn || value.Operation.Weights.Count > 0)
        {
            _needGradient.Add(value);
            _written.Add((value, rule));
        }

        return rule.Output;
    }

    private string WriteLoss()
    {
        int channels = _architecture.Output.Channels;
        HostTensor<float> gradient = Plan.NewTensor<float>();
        Plan.OnHost([Output], [gradient], pass =>
        {
            ReadOnlySpan<float> output = pass.Read(Output);
            gradient.Resize(output.Length / channels, channels).Clear();
            pass.LossValue = pass.Loss!.Evaluate(output, channels, gradient.Values);
        });
        return gradient.Name;
    }

    // A value that several operations read gets the sum of what each passes back.
    private Dictionary<Value, string> WriteBackward(string outputGradient)
    {
        Dictionary<Value, string> gradients = new() { [_architecture.Output] = outputGradient };
        foreach (var (value, rule) in Enumerable.Reverse(_written).Where(entry => gradients.ContainsKey(entry.Value)))
        {
            foreach (var (input, gradient) in value.Inputs.Zip(rule.Backward(gradients[value])))
            {
                gradients[input] = gradients.TryGetValue(input, out string? earlier)
                    ? Plan.Node("Add", earlier, gradient)
                    : gradient;
            }
        }

        return gradients;
    }

    /// <summary>Between our order of points, column by column, and everyone else's, row by row.</summary>
    private string Reordered(string x, Value value, bool toRows)
    {
        if (value.Height == 1)
        {
            return x;
        }

        string table = Plan.Table(
            (pass, tensor) =>
            {
                Grid columns = pass.GridOf(value);
                Grid source = toRows ? columns : new Grid(columns.Images, columns.Height, columns.Width);
                Span<int> order = tensor.Resize(source.Points);
                for (int i = 0; i < order.Length; i++)
                {
                    var (image, point) = Math.DivRem(i, source.Width * source.Height);
                    order[i] = source.IndexOf(image, point % source.Width, point / source.Width);
                }
            }
        );
        return Plan.Reshape(Plan.Rows(x, value.Channels, table), -1, value.Channels);
    }
}
