using System.Numerics.Tensors;
using FedOcr.Aggregation.Compression;
using FedOcr.Aggregation.Secure;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Rounds;

/// <summary>What an update must be like to be stored.</summary>
internal static class UpdateRules
{
    private const int MaxStaleness = 50;
    private const int MaxSmallPartBytes = 128;

    /// <summary>Only FedBuff takes a delta that started from an earlier round's model.</summary>
    public static bool Admits(this RoundTicket ticket, string device, int round, Stage stage) =>
        stage == ticket.Stage
        && Array.BinarySearch(ticket.Devices, device, StringComparer.Ordinal) >= 0
        && round
            >= Math.Max(
                1,
                ticket.Round - (ticket is { Job.Strategy: StrategyName.FedBuff, Weights: > 0 } ? MaxStaleness : 0)
            )
        && round <= ticket.Round;

    public static RefusalException NotOpen(int round) =>
        new(Refusal.Conflict, $"round {round} is not open for this device. Ask for work again.");

    public static DeltaCodec Codec(this JobSettings job) => DeltaCodec.For(job.Compression());

    /// <summary>Null if the update has no delta that fits the round.</summary>
    public static float[]? DeltaOf(this RoundTicket ticket, Update update) =>
        ticket.Job.Codec().Decode(update.Delta, ticket.Weights) is { Length: > 0 } delta ? delta : null;

    public static void Check(Update update, RoundTicket ticket)
    {
        float[]? delta = update.Delta is null ? null : ticket.DeltaOf(update);
        string? fault = update switch
        {
            { Delta: null } or { Validation: null } => "the update lacks its delta or its validation counts.",
            { Delta.Length: > 0 and var bytes } when delta is null =>
                $"the delta has {bytes} bytes, which is the wrong size for this round's {ticket.Weights} weights.",
            _ when !HasFittingParts(update, ticket) =>
                "the update does not have the parts that this step of the round takes.",
            _ when update.Examples < 0
                    || update.Examples > 0 != (delta is not null || update is { Stage: Stage.Keys, Parts: not null }) =>
                "a delta needs a positive example count, and an example count needs a delta.",
            _ when !float.IsFinite(update.Loss) || (delta is not null && !TensorPrimitives.IsFiniteAll<float>(delta)) =>
                "the update holds NaN or infinity.",
            { Validation: var tally }
                when tally.Lines > Tally.MaxLines
                    || !IsPart(tally.LinesRight, tally.Lines)
                    || !IsPart(tally.CharactersRight, tally.Characters) => "the validation counts are impossible.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new RefusalException(Refusal.Invalid, fault);
        }
    }

    private static bool HasFittingParts(Update update, RoundTicket ticket) =>
        ticket.Stages is null
            ? update.Parts is null
            : update.Delta.Length == 0
                && update switch
                {
                    { Parts: null } => true,
                    { Stage: Stage.Keys } => update.Parts
                        is [{ Length: KeyPair.PublicBytes }, { Length: KeyPair.PublicBytes }],
                    { Stage: Stage.Input } => update.Parts is [{ } masked]
                        && masked.Length == ticket.Weights * sizeof(uint),
                    _ => update.Parts.Length <= JobRules.MaxGroupSize
                        && update.Parts.All(part => part?.Length <= MaxSmallPartBytes),
                };

    private static bool IsPart(long part, long whole) =>
        part >= 0 && part <= whole && whole <= Tally.MaxLines * Datasets.Labels.LabelRow.MaxTextLength;
}
