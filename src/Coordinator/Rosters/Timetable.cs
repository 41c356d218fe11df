namespace FedOcr.Coordinator.Rosters;

/// <summary>Tells an idle device how long it can stay away and still be back for its next round.</summary>
/// <param name="LongestRest">Shorter than a deadline, so that no device misses a round by resting.</param>
/// <param name="Next">The next round's draw. Null if there is none, or it cannot be foreseen.</param>
/// <param name="RoundsLeft">How many rounds can be foreseen.</param>
/// <param name="Pace">How long a round is likely to take.</param>
[GenerateSerializer, Immutable, Alias("timetable")]
internal sealed record Timetable(TimeSpan LongestRest, Draw? Next = null, int RoundsLeft = 0, TimeSpan Pace = default)
{
    // A device that is due sooner keeps its long poll.
    private static readonly TimeSpan ShortestRest = TimeSpan.FromSeconds(5);

    // Coming back early allows for rounds that get quicker.
    private const double ShareOfWait = 0.97;

    /// <summary>Null if the device should stay.</summary>
    /// <param name="device">Its name.</param>
    /// <param name="chance">A random number from 0 to 1, which spreads the devices that have no round in sight.</param>
    /// <param name="foresight">What is known of its coming rounds.</param>
    public TimeSpan? RestFor(string device, double chance, Foresight foresight)
    {
        TimeSpan rest = TimeUntilDue(device, foresight) is { } wait
            ? wait * ShareOfWait
            : LongestRest * double.Lerp(0.75, 1, chance);
        return rest < ShortestRest ? null : rest;
    }

    /// <summary>Null if the device is not due within the longest rest.</summary>
    private TimeSpan? TimeUntilDue(string device, Foresight foresight)
    {
        if (Next is null)
        {
            return null;
        }

        int roundsInSight = Math.Min(RoundsLeft, (int)(LongestRest / Pace) + 1);
        int roundsBefore = foresight.RoundsWithout(device, Next, roundsInSight);
        return roundsBefore < roundsInSight ? roundsBefore * Pace : null;
    }
}
