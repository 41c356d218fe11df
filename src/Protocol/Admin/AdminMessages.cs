using MessagePack;

namespace FedOcr.Protocol.Admin;

internal enum JobState
{
    /// <summary>Too few devices are there to start a round.</summary>
    Waiting,
    Running,
    Completed,
}

/// <param name="Name">The job's name.</param>
/// <param name="State">What it is doing.</param>
/// <param name="Round">How many rounds are over.</param>
/// <param name="Rounds">How many it will have.</param>
/// <param name="Model">The kind of model.</param>
/// <param name="Version">The newest model version.</param>
/// <param name="Devices">How many devices are there.</param>
/// <param name="DevicesNeeded">How many the next round waits for.</param>
/// <param name="Loss">The training loss of the last round that changed the model.</param>
/// <param name="Scores">The latest scores from the sites' validation lines.</param>
internal sealed record JobStatus(string Name, JobState State, int Round, int Rounds, string Model, int Version, int Devices, int DevicesNeeded, double? Loss, Scores? Scores);

[MessagePackObject]
internal sealed record Scores([property: Key(0)] double LineAccuracy, [property: Key(1)] double CharAccuracy, [property: Key(2)] long Lines);

/// <summary>A stored model. Its number is that of the round that made it, and 0 for the starting weights.</summary>
[MessagePackObject]
internal sealed record ModelVersion(
    [property: Key(0)] int Version,
    [property: Key(1)] int? Parent,
    [property: Key(2)] string Sha256,
    [property: Key(3)] int Devices = 0,
    [property: Key(4)] long Examples = 0,
    [property: Key(5)] double? Loss = null,
    [property: Key(6)] Scores? Scores = null);

internal sealed record Invite(string Code, DateTimeOffset Expires);
