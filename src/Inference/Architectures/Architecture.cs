using FedOcr.Inference.Imaging;

namespace FedOcr.Inference.Architectures;

/// <summary>
/// The one description of a network, from which both TorchSharp and ONNX Runtime are built.
/// A recognizer's output is [batch, classes, 1, columns or slots]; class 0 is the blank.
/// </summary>
/// <param name="Layers">The layers in order.</param>
/// <param name="Preparation">How an image becomes the network's input.</param>
/// <param name="ColumnWidth">Input pixels for each output column.</param>
internal sealed record Architecture(IReadOnlyList<Layer> Layers, Preparation Preparation, int ColumnWidth)
{
    /// <summary>The name of the layer that has one filter per class.</summary>
    public const string ClassLayer = "classes";

    /// <summary>In the order in which they lie in a model's flat weight vector.</summary>
    public IReadOnlyList<Weight> Weights { get; } = [.. Layers.SelectMany(layer => layer.Weights)];

    public int WeightCount { get; } = Layers.SelectMany(layer => layer.Weights).Sum(weight => weight.Length);

    public IEnumerable<(Weight Weight, Range Range)> Layout()
    {
        int start = 0;
        foreach (Weight weight in Weights)
        {
            yield return (weight, start..(start += weight.Length));
        }
    }

    /// <summary>The inner layers that mix many inputs into many outputs, which an optimiser may treat as matrices.</summary>
    public IEnumerable<(int Start, int Rows, int Columns)> HiddenMatrices() => Layout()
        .TakeWhile(entry => !entry.Weight.Name.StartsWith(ClassLayer + ".", StringComparison.Ordinal))
        .Select(entry => (entry.Range.Start.Value, Rows: entry.Weight.Shape[0], Columns: entry.Weight.Length / entry.Weight.Shape[0]))
        .Where(matrix => matrix.Columns > 8);

    public Range RangeOf(string name) => Layout().First(entry => entry.Weight.Name == name).Range;

    public float[] InitialWeights(long seed) =>
    [
        .. Weights.SelectMany(weight =>
        {
            var random = SeededRandom.For(seed, weight.Name);
            return Enumerable.Range(0, weight.Length).Select(index => weight.Initial(random, index));
        }),
    ];
}
