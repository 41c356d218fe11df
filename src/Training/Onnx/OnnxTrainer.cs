using FedOcr.Inference.Architectures;
using FedOcr.Training.Batches;

namespace FedOcr.Training.Onnx;

/// <summary>The trainer on ONNX Runtime. It runs wherever reading does.</summary>
internal sealed class OnnxTrainer : ITrainer
{
    private readonly Architecture _architecture;
    private readonly Derivation _derivation;
    private readonly PlanRunner _runner;
    private (Derivation Derivation, PlanRunner Runner)? _forPixels;

    public OnnxTrainer(Architecture architecture)
    {
        _architecture = architecture;
        _derivation = new Derivation(architecture, withPixels: false);
        _runner = RunnerFor(_derivation);
    }

    public float[] Output(float[] weights, Batch batch)
    {
        using var pass = new Pass(_architecture, weights, batch);
        _runner.Run(pass, until: _derivation.Output);
        return [.. pass.Read(_derivation.Output)];
    }

    public (float Loss, float[] Gradient) Gradient(float[] weights, Loss loss)
    {
        using var pass = new Pass(_architecture, weights, loss.Batch) { Loss = loss };
        _runner.Run(pass);

        float[] gradient = new float[weights.Length];
        foreach (var (tensor, places) in _derivation.Plan.WeightGradients)
        {
            ReadOnlySpan<float> values = pass.Read(tensor);
            for (int i = 0; i < places.Length; i++)
            {
                gradient[places[i]] += values[i];
            }
        }

        return ((float)pass.LossValue, gradient);
    }

    public float[] PixelGradient(float[] weights, Loss loss)
    {
        if (_forPixels is null)
        {
            var derived = new Derivation(_architecture, withPixels: true);
            _forPixels = (derived, RunnerFor(derived));
        }

        var (derivation, runner) = _forPixels.Value;
        using var pass = new Pass(_architecture, weights, loss.Batch) { Loss = loss };
        runner.Run(pass);
        return [.. pass.Read(derivation.PixelGradient!)];
    }

    public void Dispose()
    {
        _runner.Dispose();
        _forPixels?.Runner.Dispose();
    }

    private static PlanRunner RunnerFor(Derivation derivation)
    {
        IEnumerable<string> results = derivation.Plan.WeightGradients.Select(gradient => gradient.Tensor);
        return new PlanRunner(derivation.Plan, results.Append(derivation.PixelGradient ?? derivation.Output));
    }
}
