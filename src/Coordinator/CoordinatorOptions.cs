namespace FedOcr.Coordinator;

internal sealed record CoordinatorOptions
{
    /// <summary>Drives deadlines, long polls and invites. Orleans keeps its own, so that a test can move this one freely.</summary>
    public TimeProvider Clock { get; init; } = TimeProvider.System;
}
