using MessagePack;

namespace FedOcr.Coordinator.Rounds;

/// <summary>What a private job stores about its budget. A job of the first release has stored nothing.</summary>
/// <param name="Noise">
/// The coordinator's noise, in clipping norms. Without it, the Rényi accountant gives the noise and counts what is
/// spent.
/// </param>
/// <param name="Turns">With distributed noise, how many rounds each device has been chosen for.</param>
/// <param name="FewestSummed">With distributed noise, the fewest devices that have gone into a version.</param>
/// <param name="LostRounds">How many rounds may have been released, and then forgotten in a restore.</param>
/// <param name="RestoreId">The last restore that has been counted, or that came before the job.</param>
/// <param name="HeldBecause">Why the job has paused itself, until an admin resumes it.</param>
/// <param name="Id">The name under which devices keep their own count. Unlike a job's name, it is never reused.</param>
[MessagePackObject]
internal sealed record PrivacyRecord(
    [property: Key(0)] double? Noise = null,
    [property: Key(1)] Dictionary<string, int>? Turns = null,
    [property: Key(2)] int? FewestSummed = null,
    [property: Key(3)] int LostRounds = 0,
    [property: Key(4)] string? RestoreId = null,
    [property: Key(5)] string? HeldBecause = null,
    [property: Key(6)] string? Id = null
)
{
    public static PrivacyRecord None { get; } = new();
}
