using System.Numerics.Tensors;
using FedOcr.Aggregation.Compression;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Protocol.Devices;

namespace FedOcr.Simulation;

internal enum Attack
{
    /// <summary>Sends the delta backwards and ten times as long.</summary>
    Flip,

    /// <summary>Trains honestly, on labels that belong to other stickers.</summary>
    Labels,
}

/// <summary>What goes wrong in a simulated fleet. The attackers are the first sites.</summary>
internal sealed record Faults(double Dropout = 0, int Attackers = 0, Attack Attack = Attack.Flip)
{
    private const float FlipScale = -10;

    public IReadOnlyList<Site> Mislabel(IReadOnlyList<Site> sites) => [.. sites.Select((site, index) => Attack != Attack.Labels || index >= Attackers ? site : site with
    {
        Stickers = [.. site.Stickers.Select((sticker, i) => sticker with { Label = site.Stickers[(i + 1) % site.Stickers.Count].Label })],
    })];

    /// <summary>What reaches the coordinator in place of a device's update. A dropout says so, which spares the wait for its deadline.</summary>
    public Func<string, Update, Update> Tampering(IReadOnlyList<Site> sites, long seed, DeltaCodec codec, int weights)
    {
        HashSet<string> flipping = [.. sites.Take(Attack == Attack.Flip ? Attackers : 0).Select(site => site.Name)];
        return (device, update) =>
        {
            if (SeededRandom.For(seed, $"dropout {device}", update.Round).Chance(Dropout))
            {
                return new Update(update.Round, Examples: 0, Delta: [], Loss: 0, new Tally(0, 0, 0, 0));
            }

            if (!flipping.Contains(device) || codec.Decode(update.Delta, weights) is not { } delta)
            {
                return update;
            }

            TensorPrimitives.Multiply(delta, FlipScale, delta);
            return update with { Delta = TensorPrimitives.IsFiniteAll<float>(delta) ? codec.Encode(delta) : update.Delta };
        };
    }
}
