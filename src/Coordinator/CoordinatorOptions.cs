using FedOcr.Aggregation.Optimizers;

namespace FedOcr.Coordinator;

/// <summary>Settings for a coordinator that runs inside your own program.</summary>
public sealed record CoordinatorOptions
{
    /// <summary>Your own server optimisers. A job asks for one by its name, in the setting <c>optimizer</c>.</summary>
    public IReadOnlyDictionary<string, ServerOptimizer> Optimizers { get; init; } =
        new Dictionary<string, ServerOptimizer>();

    /// <summary>
    /// Drives deadlines, long polls and invites. Orleans keeps its own, so that a test can move this one freely.
    /// </summary>
    internal TimeProvider Clock { get; init; } = TimeProvider.System;

    /// <summary>In a simulation, nobody is there to learn a secret sample from how long its round took.</summary>
    internal bool IsSimulated { get; init; }
}
