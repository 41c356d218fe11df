using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Rounds;

/// <summary>What an update must be like to be stored.</summary>
internal static class UpdateRules
{
    public static ReadOnlySpan<float> Values(this Update update) => MemoryMarshal.Cast<byte, float>(update.Delta);

    public static RefusalException NotOpen(int round) => new(Refusal.Conflict, $"round {round} is not open for this device. Ask for work again.");

    /// <summary><paramref name="weights"/> is 0 in the closing round, which only scores.</summary>
    public static void Check(Update update, int weights)
    {
        string? fault = update switch
        {
            { Delta: null } or { Validation: null } => "the update lacks its delta or its validation counts.",
            { Delta.Length: > 0 and var bytes } when bytes != weights * sizeof(float) => $"the delta has {bytes} bytes, and this round takes {weights * sizeof(float)}.",
            _ when update.Examples < 0 || update.Examples > 0 != update.Delta.Length > 0 => "a delta needs a positive example count, and an example count needs a delta.",
            _ when !float.IsFinite(update.Loss) || (update.Delta.Length > 0 && !TensorPrimitives.IsFiniteAll(update.Values())) => "the update holds NaN or infinity.",
            { Validation: var tally } when tally.Lines > Tally.MaxLines || !IsPart(tally.LinesRight, tally.Lines) || !IsPart(tally.CharactersRight, tally.Characters) => "the validation counts are impossible.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new RefusalException(Refusal.Invalid, fault);
        }
    }

    private static bool IsPart(long part, long whole) => part >= 0 && part <= whole && whole <= Tally.MaxLines * Datasets.Labels.LabelRow.MaxTextLength;
}
