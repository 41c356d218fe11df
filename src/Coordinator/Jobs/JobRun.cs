using System.Diagnostics;
using System.Numerics.Tensors;
using FedOcr.Aggregation.Optimizers;
using FedOcr.Aggregation.Robust;
using FedOcr.Coordinator.Monitoring;
using FedOcr.Coordinator.Rounds;
using FedOcr.Coordinator.Storage;
using FedOcr.Coordinator.Versions;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Jobs;

/// <summary>
/// A job in motion: it opens and commits rounds as the scheduler says. Every step may be cut short by a crash, after
/// which a new run is built from what is stored and repeats the step with the same result.
/// </summary>
internal sealed class JobRun
{
    private readonly Durable<JobRecord> _stored;
    private readonly JobSettings _job;
    private readonly VersionStore _versions;
    private readonly Strategy _strategy;
    private readonly PrivacyPlan? _privacy;
    private readonly IGrainFactory _grains;
    private readonly RoundWatch _watch;
    private Model _model;

    public JobRun(
        Durable<JobRecord> stored,
        Model latest,
        VersionStore versions,
        IGrainFactory grains,
        CoordinatorOptions options,
        RoundWatch watch
    )
    {
        (_stored, _model, _versions, _grains, _watch) = (stored, latest, versions, grains, watch);
        _job = JobFile.Parse(Record.Settings);
        _strategy = _job.StrategyFor(latest.Spec.Architecture, options.Optimizers);
        _privacy = PrivacyPlan.For(_job);
        Scheduler = new RoundScheduler(_job, options.Clock, Record.Roster);
        Shards = new Shards(grains, _job, latest.Weights.Length);
        Shelf = new ModelShelf(stored, versions, new Gate(_job.MinAccuracy, _job.MaxRegression));
    }

    public JobRecord Record => _stored.Value!;

    public RoundScheduler Scheduler { get; }

    public Shards Shards { get; }

    public ModelShelf Shelf { get; }

    public JobState State =>
        Record switch
        {
            { Order: JobOrder.Stop } => JobState.Stopped,
            _ when Record.Closed.Round > LastRound && !_job.Continuous => JobState.Completed,
            { Order: JobOrder.Pause } => JobState.Paused,
            _ when Record.Closed.Round > LastRound => JobState.Resting,
            { Open: null } when Scheduler.Roster.Count < DevicesNeeded => JobState.Waiting,
            _ => JobState.Running,
        };

    public bool IsOver => State is JobState.Completed or JobState.Stopped;

    public double DeadlineSeconds => _job.DeadlineSeconds;

    private int LastRound => Record.CycleStart + _job.Rounds!.Value;

    // The closing round only scores, so it takes whoever is left rather than keep a finished model waiting.
    private int DevicesNeeded =>
        Record.Closed.Round >= LastRound
            ? 0
            : Scheduler.DevicesNeeded(Record.Closed.Round == 0 ? 0 : Math.Max(1, Record.Closed.Members.Length));

    public JobStatus Status(string silo) =>
        new(
            _job.Name!,
            State,
            Math.Min(Record.Closed.Round, LastRound),
            LastRound,
            _model.Spec.Kind.Name,
            Record.Latest.Version,
            Record.Registry.Production.Version,
            Record.Registry.Pinned,
            Scheduler.Roster.Count,
            DevicesNeeded,
            Record.Latest.Loss,
            Record.Scores,
            silo,
            _privacy?.SpentAfter(Math.Min(Record.Closed.Round, LastRound)),
            _job.Epsilon,
            Record.Registry.Previous.Length > 0,
            _privacy is null && State == JobState.Running && Record.Open is { } open
                ? Scheduler.ProgressOf(open.Round)
                : null
        );

    public WorkKind KindOfWork(string device) =>
        IsOver ? WorkKind.Finish
        : State != JobState.Running || Record.Open is not { } open || !Scheduler.Awaits(device) ? WorkKind.Wait
        : open.OnlyScores ? WorkKind.Score
        : WorkKind.Train;

    public Work WorkFor(string device) =>
        new(
            KindOfWork(device),
            (Record.Open ?? Record.Closed).Round,
            Record.Latest.Pointer(),
            Record.Registry.Production,
            Record.Open?.Stage ?? default
        );

    public Task RecoverAsync()
    {
        Scheduler.Open(IsOver ? [] : Record.Open?.Devices ?? []);
        return Record.Open is null || IsOver ? CleanUpAsync() : AnnounceAsync();
    }

    /// <summary>Tells the shards of the open round, and learns which updates they already hold.</summary>
    public async Task AnnounceAsync()
    {
        foreach (string device in Record.Open is null || IsOver ? [] : await Shards.OpenAsync(Record.Open))
        {
            Scheduler.Report(device);
        }
    }

    /// <summary>A pause keeps the open round and its updates; a stop drops them.</summary>
    public async Task ObeyAsync(JobOrder order)
    {
        if (order == Record.Order && State != JobState.Completed)
        {
            return;
        }

        await _stored.SaveAsync(
            !IsOver
                ? Record with
                {
                    Order = order,
                }
                : throw new RefusalException(
                    Refusal.Conflict,
                    $"job '{_job.Name}' is {State.ToString().ToLowerInvariant()}, which is final. Create a new job to train more."
                )
        );
        Scheduler.RestartDeadline();
        _watch.NoteProgress();
        await (IsOver ? CleanUpAsync() : Task.CompletedTask);
    }

    /// <summary>Wakes a resting job, unless the data was already there when its last rounds began.</summary>
    public Task NoteNewDataAsync(int afterRound) =>
        State == JobState.Resting && afterRound > Record.CycleStart && afterRound <= Record.Closed.Round
            ? _stored.SaveAsync(Record with { CycleStart = Record.Closed.Round })
            : Task.CompletedTask;

    /// <summary>Takes a device out of the job, with any update that it has sent for the open round. A masked one cannot be taken out of its sum.</summary>
    public async Task ExpelAsync(string device)
    {
        Scheduler.Expel(device);
        if (Record.Open is { Stages: null } open && open.Devices.Contains(device))
        {
            await Shards.DiscardAsync(open with { Devices = [device] });
        }

        await _stored.SaveAsync(
            Record with
            {
                Roster = [.. Scheduler.Roster],
                Open = Record.Open is { } round ? round with { Devices = [.. round.Devices.Except([device])] } : null,
            }
        );
        await AnnounceAsync();
    }

    /// <summary>Does whatever is due. Returns whether anything was.</summary>
    public async Task<bool> AdvanceAsync()
    {
        if (State != JobState.Running || (Record.Open is not null && !Scheduler.IsRoundOver))
        {
            return false;
        }

        _watch.NoteProgress();
        await (
            Record.Open switch
            {
                null => OpenAsync(NextCohort(Record.Closed.Round + 1)),
                { Stages: not null, Stage: < Stage.Reveal } open => OpenNextStageAsync(open),
                { } open => CommitAsync(open),
            }
        );
        return true;
    }

    private Cohort NextCohort(int round)
    {
        _watch.NoteOpened();
        bool onlyScores = round > LastRound;
        string[] devices =
            _privacy is null ? Scheduler.Choose(round)
            : onlyScores ? []
            : _privacy.Choose(Scheduler.Roster);
        return new Cohort(round, devices, onlyScores, _job.SecureAggregation && !onlyScores ? [devices] : null);
    }

    private async Task OpenNextStageAsync(Cohort cohort)
    {
        string[] staying = [.. (await Shards.SealAsync(cohort)).Keys.Order(StringComparer.Ordinal)];
        Array.ForEach(staying, Scheduler.Report);
        Scheduler.Close();
        await OpenAsync(cohort with { Devices = staying, Stages = [.. cohort.Stages!, staying] });
    }

    private async Task OpenAsync(Cohort cohort)
    {
        await _stored.SaveAsync(Record with { Open = cohort, Roster = [.. Scheduler.Roster] });
        await Shards.OpenAsync(cohort);
        Scheduler.Open(cohort.Devices);
    }

    private async Task CommitAsync(Cohort cohort)
    {
        using Activity? trace = _watch.TraceRound(
            cohort.Round,
            _privacy is null ? cohort.Members.Length : _job.ClientsPerRound!.Value
        );
        RoundSum sum = await RoundWatch.TraceAsync("aggregate", () => Shards.SumAsync(cohort));
        Array.ForEach(sum.Reported, Scheduler.Report);
        Scheduler.Close();
        sum = _privacy?.Blur(sum) ?? sum;

        // A round scores the version that it started from, so validation scores arrive one round late.
        JobRecord next = Record with { Open = null, Closed = cohort, Roster = [.. Scheduler.Roster] };
        if (sum.Scores is { } scores)
        {
            next = next with { Latest = next.Latest with { Scores = scores }, Scores = scores };
            await _versions.UpdateAsync(next.Latest);
        }

        Registry registry = next.Registry.Consider(next.Latest, Shelf.Gate);
        Model model = _model;
        if (!cohort.OnlyScores && Step(sum, cohort.Round) is var (weights, optimizer))
        {
            model = model with { Weights = weights };
            var made = new ModelVersion(
                cohort.Round,
                next.Latest.Version,
                "",
                sum.Trained,
                (long)sum.Examples,
                _privacy is null ? sum.Loss / sum.Examples : null
            );
            ModelVersion version = await RoundWatch.TraceAsync("test and store the model", () =>
                Shelf.AddAsync(made, model)
            );
            next = next with { Latest = version, OptimizerSteps = optimizer.Steps, OptimizerMemory = optimizer.Memory };
            registry = registry.HasTestSet ? registry.Consider(version, Shelf.Gate) : registry;
        }

        await _stored.SaveAsync(
            next with
            {
                Registry = cohort.Round - _job.KeepVersions is int expired and >= 0
                    ? registry.Retiring(expired, next.Latest.Version)
                    : registry,
            }
        );
        _model = model;
        if (next.Latest.Version == cohort.Round)
        {
            _watch.Committed(cohort.Round, LastRound, _privacy is null ? sum.Trained : null, next.Latest.Loss);
        }
        else if (!cohort.OnlyScores)
        {
            _watch.LeftUnchanged(cohort.Round, sum.Reported.Length, cohort.Members.Length, sum.Trained);
        }

        await CleanUpAsync();
        await Task.WhenAll(
            Norms
                .Outliers(sum.Lengths)
                .Select(outlier =>
                    _grains
                        .Device(_job.Name!, outlier.Device)
                        .RemarkAsync(
                            FormattableString.Invariant(
                                $"round {cohort.Round}: its delta was {outlier.Ratio:F0} times as long as the median."
                            )
                        )
                )
        );
    }

    private (float[] Weights, OptimizerState Optimizer)? Step(RoundSum sum, int round)
    {
        if (_privacy is null && (sum.Trained == 0 || sum.Reported.Length < _job.Quorum))
        {
            return null;
        }

        // Finite deltas can still be large enough to overflow.
        var (weights, optimizer) = _strategy.Apply(
            _model.Weights,
            sum.MeanDelta(),
            new OptimizerState(Record.OptimizerSteps, Record.OptimizerMemory),
            round - Record.CycleStart
        );
        return TensorPrimitives.IsFiniteAll<float>(weights) && Array.TrueForAll(optimizer.Memory, float.IsFinite)
            ? (weights, optimizer)
            : null;
    }

    private async Task CleanUpAsync()
    {
        await Shards.DiscardAsync(Record.Open ?? Record.Closed);
        await Task.WhenAll(Record.Registry.Expired.Select(_versions.DeleteFileAsync));
    }
}
