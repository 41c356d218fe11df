namespace FedOcr.Inference.Architectures;

/// <summary>One step of a network. Every layer takes and gives a tensor of [batch, channels, height, width].</summary>
internal abstract record Layer
{
    public virtual IEnumerable<Weight> Weights => Parts.SelectMany(layer => layer.Weights);

    /// <summary>The layers inside this one.</summary>
    public virtual IEnumerable<Layer> Parts => [];

    public IEnumerable<Layer> WithAllParts() => Parts.SelectMany(part => part.WithAllParts()).Prepend(this);
}

/// <summary>A named tensor. <paramref name="Initial"/> gives the starting value of the element at an index.</summary>
internal sealed record Weight(string Name, int[] Shape, Func<SeededRandom, int, float> Initial)
{
    public int Length { get; } = Shape.Aggregate(1, (length, side) => length * side);

    public static Weight Zeros(string name, int length) => new(name, [length], (_, _) => 0);
}

internal sealed record Conv(string Name, int In, int Out, (int Y, int X) Kernel) : Layer
{
    public (int Y, int X) Stride { get; init; } = (1, 1);

    public (int Y, int X) Padding { get; init; }

    public int DilationX { get; init; } = 1;

    public int Groups { get; init; } = 1;

    /// <summary>Scales the starting weights. The default suits a ReLU; a small gain starts a residual branch near zero.</summary>
    public float Gain { get; init; } = 1.41f;

    public override IEnumerable<Weight> Weights =>
    [
        new($"{Name}.weight", [Out, In / Groups, Kernel.Y, Kernel.X], (random, _) => random.Gaussian() * Gain / MathF.Sqrt(In / Groups * Kernel.Y * Kernel.X)),
        Weight.Zeros($"{Name}.bias", Out),
    ];
}

internal sealed record Relu : Layer;

internal sealed record Tanh : Layer;

/// <summary>Repeats each value, to twice the height and width.</summary>
internal sealed record Doubling : Layer;

/// <summary>Adds the body's output to its input.</summary>
internal sealed record Residual(params Layer[] Body) : Layer
{
    public override IEnumerable<Layer> Parts => Body;
}

/// <summary>[batch, 1, height, width] to [batch, height, 1, width]: each pixel column becomes one step of a sequence.</summary>
internal sealed record RowsAsChannels : Layer;

/// <summary>Runs along the width. Weights have PyTorch's names and gate order: input, forget, cell, output.</summary>
internal sealed record Lstm(string Name, int In, int Hidden, bool Bidirectional) : Layer
{
    public string[] Directions => Bidirectional ? ["l0", "l0_reverse"] : ["l0"];

    public override IEnumerable<Weight> Weights => Directions.SelectMany(direction => new Weight[]
    {
        new($"{Name}.weight_ih_{direction}", [4 * Hidden, In], (random, _) => random.Gaussian() / MathF.Sqrt(In)),
        new($"{Name}.weight_hh_{direction}", [4 * Hidden, Hidden], (random, _) => random.Within(1 / MathF.Sqrt(Hidden))),

        // Forget gates start open, so that a glyph's first columns are still remembered at its last.
        new($"{Name}.bias_ih_{direction}", [4 * Hidden], (_, index) => index / Hidden == 1 ? 1 : 0),
        Weight.Zeros($"{Name}.bias_hh_{direction}", 4 * Hidden),
    });
}

/// <summary>Mixes the columns into one score per character slot. Each slot starts by attending to its own share of the width.</summary>
internal sealed record SlotProjection(string Name, int Columns, int Slots) : Layer
{
    public override IEnumerable<Weight> Weights => [new($"{Name}.weight", [Slots, Columns], (_, index) => Attention(index / Columns, index % Columns))];

    private float Attention(int slot, int column)
    {
        float slotsAway = ((column + 0.5f) * Slots / Columns) - (slot + 0.5f);
        return 0.8f * MathF.Exp(-8 * slotsAway * slotsAway);
    }
}
