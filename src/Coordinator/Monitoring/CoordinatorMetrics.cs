using System.Collections.Concurrent;
using System.Diagnostics.Metrics;
using FedOcr.Protocol.Admin;

namespace FedOcr.Coordinator.Monitoring;

/// <summary>A job as its gauges show it.</summary>
/// <param name="Status">Its status at its last step.</param>
/// <param name="LastProgress">When it last closed a round or stage, or was resumed or loaded.</param>
/// <param name="DeadlineSeconds">The longest that a round should take.</param>
internal sealed record JobSample(JobStatus Status, long LastProgress, double DeadlineSeconds);

/// <summary>What a coordinator or gateway measures. No label names a device, so the number of series does not grow with the fleet.</summary>
internal sealed class CoordinatorMetrics
{
    public const string Name = "FedOcr.Coordinator";

    // Prometheus keeps the label "job" for itself.
    private const string JobLabel = "fedocr_job";

    private static readonly Dictionary<int, string> Reasons = new()
    {
        [400] = "invalid",
        [401] = "unauthorized",
        [404] = "not_found",
        [409] = "late",
        [413] = "too_large",
        [429] = "rate_limited",
    };

    private readonly ConcurrentDictionary<string, JobSample> _jobs = [];
    private readonly Counter<long> _rounds;
    private readonly Counter<long> _refusals;
    private readonly Counter<long> _bytes;
    private readonly Histogram<double> _roundSeconds;
    private readonly Histogram<long> _participants;
    private readonly Histogram<double> _readingSeconds;

    public CoordinatorMetrics(IMeterFactory meters, CoordinatorOptions options)
    {
        Meter meter = meters.Create(Name);
        _rounds = meter.CreateCounter<long>(
            "fedocr.rounds",
            null,
            "Training rounds that have closed, by whether they changed the model."
        );
        _refusals = meter.CreateCounter<long>("fedocr.refusals", null, "Calls from devices that were refused.");
        _bytes = meter.CreateCounter<long>(
            "fedocr.transfer",
            "By",
            "Updates received from devices, and models sent to them."
        );
        _roundSeconds = meter.CreateHistogram<double>(
            "fedocr.round.duration",
            "s",
            "From a round's opening to its commit.",
            advice: new() { HistogramBucketBoundaries = [0.1, 0.3, 1, 3, 10, 30, 60, 120, 300, 900, 3600] }
        );
        _participants = meter.CreateHistogram<long>(
            "fedocr.round.participants",
            null,
            "Devices whose delta counted in a round.",
            advice: new() { HistogramBucketBoundaries = [0, 1, 3, 10, 30, 100, 1000, 10_000] }
        );
        _readingSeconds = meter.CreateHistogram<double>(
            "fedocr.reading.duration",
            "s",
            "Decoding and reading one image.",
            advice: new() { HistogramBucketBoundaries = [0.0005, 0.002, 0.01, 0.05, 0.25, 1, 5] }
        );

        void Gauge(string name, string? unit, string description, Func<JobSample, double?> value) =>
            meter.CreateObservableGauge(
                $"fedocr.job.{name}",
                () =>
                    from job in _jobs.Values
                    where value(job) is not null
                    select new Measurement<double>(value(job)!.Value, Job(job.Status.Name)),
                unit,
                description
            );
        Gauge("active", null, "1 while the job is running or waiting for devices.", job =>
            job.Status.State is JobState.Running or JobState.Waiting ? 1 : 0
        );
        Gauge("round", null, "How many rounds are over.", job => job.Status.Round);
        Gauge("planned_rounds", null, "How many rounds the job will have.", job => job.Status.Rounds);
        Gauge("idle", "s", "Time since the job last moved on.", job =>
            options.Clock.GetElapsedTime(job.LastProgress).TotalSeconds
        );
        Gauge("deadline", "s", "The job's round deadline.", job => job.DeadlineSeconds);
        Gauge("devices", null, "Devices that are there.", job => job.Status.Devices);
        Gauge("devices_needed", null, "Devices that the next round waits for.", job => job.Status.DevicesNeeded);
        Gauge("loss", null, "The latest training loss.", job => job.Status.Loss);
        Gauge("line_accuracy_ratio", null, "The share of validation lines read exactly.", job =>
            job.Status.Scores?.LineAccuracy
        );
        Gauge("character_accuracy_ratio", null, "The share of validation characters read rightly.", job =>
            job.Status.Scores?.CharAccuracy
        );
        Gauge("epsilon_spent", null, "The privacy spent so far.", job => job.Status.EpsilonSpent);
        Gauge("epsilon_budget", null, "The job's whole privacy budget.", job => job.Status.Epsilon);
    }

    /// <summary>A counter that first appears at 1 would hide that step from rate().</summary>
    public void StartCountersAtZero()
    {
        foreach (string reason in Reasons.Values)
        {
            _refusals.Add(0, new KeyValuePair<string, object?>("reason", reason));
        }

        Transferred(0, upwards: true);
        Transferred(0, upwards: false);
    }

    public void Show(JobSample job) => _jobs[job.Status.Name] = job;

    /// <summary>For a job that leaves this silo.</summary>
    public void Hide(string job) => _jobs.TryRemove(job, out _);

    /// <summary>A private job gives no <paramref name="participants"/>.</summary>
    public void RoundClosed(string job, bool changed, TimeSpan took, int? participants)
    {
        _rounds.Add(1, Job(job), new("outcome", changed ? "committed" : "unchanged"));
        _roundSeconds.Record(took.TotalSeconds, Job(job));
        if (participants is int count)
        {
            _participants.Record(count, Job(job));
        }
    }

    public void AnsweredDevice(int status)
    {
        if (Reasons.TryGetValue(status, out string? reason))
        {
            _refusals.Add(1, new KeyValuePair<string, object?>("reason", reason));
        }
    }

    public void Transferred(int bytes, bool upwards) =>
        _bytes.Add(bytes, new KeyValuePair<string, object?>("direction", upwards ? "up" : "down"));

    public void Read(TimeSpan took) => _readingSeconds.Record(took.TotalSeconds);

    private static KeyValuePair<string, object?> Job(string name) => new(JobLabel, name);
}
