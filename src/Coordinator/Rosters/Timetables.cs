using System.Numerics;
using FedOcr.Coordinator.Storage;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Rosters;

/// <summary>Makes a job's timetable from its settings and the pace of its recent rounds.</summary>
internal sealed class Timetables(JobSettings job, TimeProvider clock)
{
    private const int RoundsRemembered = 100;
    private const int FewestRoundsToMeasure = 5;
    private const double MostTimesTheQuickest = 1.4;
    private const int SignificantBits = 6;

    // An idle device learns of a new production model only when it comes back.
    private static readonly TimeSpan LongestRestOfAnyJob = TimeSpan.FromMinutes(10);

    // Bounds how many rounds a device's draw is worked out for.
    private static readonly TimeSpan QuickestPace = TimeSpan.FromSeconds(0.5);
    private static readonly TimeSpan FirstGuessPerDevice = TimeSpan.FromMilliseconds(1);

    private readonly Queue<TimeSpan> _roundLengths = [];
    private long? _lastOpened;

    /// <summary>A private round cannot be foreseen, so its devices need most of it left when they come back.</summary>
    private TimeSpan LongestRest
    {
        get
        {
            var rest = TimeSpan.FromSeconds(job.DeadlineSeconds / (job.Epsilon is null ? 2 : 4));
            return rest < LongestRestOfAnyJob ? rest : LongestRestOfAnyJob;
        }
    }

    private TimeSpan Pace
    {
        get
        {
            bool isMeasured = _roundLengths.Count >= FewestRoundsToMeasure;
            TimeSpan pace = isMeasured ? MeasuredPace : FirstGuessPerDevice * job.ClientsPerRound!.Value;
            return pace > QuickestPace ? pace : QuickestPace;
        }
    }

    /// <summary>
    /// A round waits for devices that were told too slow a pace, which would then be measured again. So the median is
    /// that of many rounds, and a slow spell counts only up to a limit. A lower limit brings devices back too often.
    /// </summary>
    private TimeSpan MeasuredPace
    {
        get
        {
            TimeSpan median = _roundLengths.Order().ElementAt(_roundLengths.Count / 2);
            TimeSpan limit = _roundLengths.Min() * MostTimesTheQuickest;
            return median < limit ? median : limit;
        }
    }

    public void NoteRoundOpened()
    {
        if (_lastOpened is long opened)
        {
            _roundLengths.Enqueue(clock.GetElapsedTime(opened));
        }

        if (_roundLengths.Count > RoundsRemembered)
        {
            _roundLengths.Dequeue();
        }

        _lastOpened = clock.GetTimestamp();
    }

    /// <summary>Null for a small fleet, whose long polls cost little.</summary>
    public Timetable? WithNoRound(int fleet) => fleet > Branch.MaxNames ? new Timetable(LongestRest) : null;

    /// <summary>Also null if nearly every device takes part in every round.</summary>
    /// <param name="fleet">How many devices the next round will choose from.</param>
    /// <param name="nextRound">Its number.</param>
    /// <param name="rounds">How many rounds can be foreseen.</param>
    public Timetable? WithRounds(int fleet, int nextRound, int rounds)
    {
        Draw next = Draw.OfAtLeast(job.CohortSize(), RoundedDown(fleet), job.Seed, nextRound);
        if (WithNoRound(fleet) is not { } plain || next.Share >= 1)
        {
            return null;
        }

        return job.Epsilon is null ? new Timetable(LongestRest, next, rounds, Pace) : plain;
    }

    // Otherwise each device that joins would change the notice.
    private static int RoundedDown(int fleet)
    {
        int dropped = Math.Max(0, BitOperations.Log2((uint)fleet) + 1 - SignificantBits);
        return fleet >> dropped << dropped;
    }
}
