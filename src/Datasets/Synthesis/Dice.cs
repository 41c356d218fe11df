using FedOcr.Common;

namespace FedOcr.Datasets.Synthesis;

/// <summary>Decides which of the allowed effects strike one sticker.</summary>
internal sealed record Dice(SeededRandom Random, Effects Allowed)
{
    public bool Allows(Effects effect) => (Allowed & effect) != 0;

    /// <summary>An effect that was asked for on its own strikes every sticker.</summary>
    public bool Strikes(Effects effect, double probability) =>
        Allowed == effect || (Allows(effect) && Random.Chance(probability));
}
