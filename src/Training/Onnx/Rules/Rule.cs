using FedOcr.Inference.Architectures;

namespace FedOcr.Training.Onnx;

/// <summary>An operation at its place in a plan.</summary>
/// <param name="Plan">Where its nodes go.</param>
/// <param name="Value">What it makes.</param>
/// <param name="Inputs">The tensors that it takes.</param>
/// <param name="PassesGradientOn">Whether anything needs the gradient of its inputs.</param>
internal sealed record Site(Plan Plan, Value Value, string[] Inputs, bool PassesGradientOn)
{
    public string X => Inputs[0];

    /// <summary>The value behind <see cref="X"/>.</summary>
    public Value Source => Value.Inputs[0];
}

/// <summary>
/// An operation whose forward nodes are written. <paramref name="Backward"/> writes the others: it takes the gradient
/// of the output, and gives that of each input.
/// </summary>
internal sealed record Rule(string Output, Func<string, string[]> Backward);
