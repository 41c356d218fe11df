using FedOcr.Training.Batches;

namespace FedOcr.Training.Tasks;

/// <summary>
/// Each line has one of the <paramref name="Classes"/>, which the mean of its columns' logits should name.
/// </summary>
internal sealed record DirectionLoss(Batch Batch, long[] Classes) : Loss(Batch);
