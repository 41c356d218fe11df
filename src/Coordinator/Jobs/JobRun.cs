using System.Numerics.Tensors;
using FedOcr.Aggregation.Optimizers;
using FedOcr.Coordinator.Rounds;
using FedOcr.Coordinator.Storage;
using FedOcr.Coordinator.Versions;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;
using Microsoft.Extensions.Logging;

namespace FedOcr.Coordinator.Jobs;

/// <summary>
/// A job in motion: it opens and commits rounds as the scheduler says. Every step may be cut short by a crash, after
/// which a new run is built from what is stored and repeats the step with the same result.
/// </summary>
internal sealed partial class JobRun
{
    private readonly Durable<JobRecord> _stored;
    private readonly JobSettings _job;
    private readonly VersionStore _versions;
    private readonly Strategy _strategy;
    private readonly ILogger _log;
    private Model _model;

    public JobRun(Durable<JobRecord> stored, byte[] modelFile, VersionStore versions, IGrainFactory grains, TimeProvider clock, ILogger log)
    {
        (_stored, _versions, _log) = (stored, versions, log);
        _job = JobFile.Parse(Record.Settings);
        LatestFile = modelFile;
        _model = ModelFile.FromBytes(modelFile);
        _strategy = _job.StrategyFor(_model.Spec.Architecture);
        Scheduler = new RoundScheduler(_job, clock, Record.Roster);
        Shards = new Shards(grains, _job, _model.Weights.Length);
    }

    public JobRecord Record => _stored.Value!;

    public byte[] LatestFile { get; private set; }

    public RoundScheduler Scheduler { get; }

    public Shards Shards { get; }

    public bool IsCompleted => Record.Closed.Round > _job.Rounds;

    public JobStatus Status => new(
        _job.Name!,
        IsCompleted ? JobState.Completed : Record.Open is null && Scheduler.Roster.Count < DevicesNeeded ? JobState.Waiting : JobState.Running,
        Math.Min(Record.Closed.Round, _job.Rounds!.Value),
        _job.Rounds.Value,
        _model.Spec.Kind.Name,
        Record.Latest.Version,
        Scheduler.Roster.Count,
        DevicesNeeded,
        Record.Latest.Loss,
        Record.Scores);

    // The closing round only scores, so it takes whoever is left rather than keep a finished model waiting.
    private int DevicesNeeded => Record.Closed.Round >= _job.Rounds ? 0 : Scheduler.DevicesNeeded(Record.Closed.Devices.Length);

    public Work WorkFor(string device) => new(
        IsCompleted ? WorkKind.Finish : !Scheduler.Awaits(device) ? WorkKind.Wait : Record.Open!.Round > _job.Rounds ? WorkKind.Score : WorkKind.Train,
        Record.Open?.Round ?? Record.Closed.Round,
        Record.Latest.Version,
        Record.Latest.Sha256);

    public async Task ResumeAsync()
    {
        if (Record.Open is null)
        {
            await CleanUpAsync();
        }
        else
        {
            Scheduler.Open(Record.Open.Devices);
            await AnnounceAsync();
        }
    }

    /// <summary>Tells the shards of the open round, and learns which updates they already hold.</summary>
    public async Task AnnounceAsync()
    {
        foreach (string device in Record.Open is null ? [] : await Shards.OpenAsync(Record.Open))
        {
            Scheduler.Report(device);
        }
    }

    /// <summary>Does whatever is due. Returns whether anything was.</summary>
    public async Task<bool> AdvanceAsync()
    {
        if (Record.Open is { } open)
        {
            if (!Scheduler.IsRoundOver)
            {
                return false;
            }

            await CommitAsync(open);
            await CleanUpAsync();
            return true;
        }

        if (IsCompleted || Scheduler.Roster.Count < DevicesNeeded)
        {
            return false;
        }

        var cohort = new Cohort(Record.Closed.Round + 1, Scheduler.Choose(Record.Closed.Round + 1));
        await _stored.SaveAsync(Record with { Open = cohort, Roster = [.. Scheduler.Roster] });
        await Shards.OpenAsync(cohort);
        Scheduler.Open(cohort.Devices);
        return true;
    }

    private async Task CommitAsync(Cohort cohort)
    {
        RoundSum sum = await Shards.SealAsync(cohort);
        Array.ForEach(sum.Reported, Scheduler.Report);
        Scheduler.Close();

        JobRecord next = Record with { Open = null, Closed = cohort, Roster = [.. Scheduler.Roster] };
        if (sum.Scores is { } scores)
        {
            next = next with { Latest = next.Latest with { Scores = scores }, Scores = scores };
            await _versions.UpdateAsync(next.Latest);
        }

        var (model, file) = (_model, LatestFile);
        if (Step(sum, cohort.Round) is var (weights, optimizer))
        {
            model = model with { Weights = weights };
            file = ModelFile.ToBytes(model);
            ModelVersion version = await _versions.AddAsync(cohort.Round, next.Latest.Version, file, sum.Trained, (long)sum.Examples, sum.Loss / sum.Examples);
            next = next with { Latest = version, OptimizerSteps = optimizer.Steps, OptimizerMemory = optimizer.Memory };
            LogCommitted(_job.Name!, cohort.Round, _job.Rounds!.Value, sum.Trained, version.Loss);
        }
        else if (cohort.Round <= _job.Rounds)
        {
            LogUnchanged(_job.Name!, cohort.Round, sum.Reported.Length, cohort.Devices.Length, sum.Trained);
        }

        await _stored.SaveAsync(next);
        (_model, LatestFile) = (model, file);
    }

    private (float[] Weights, OptimizerState Optimizer)? Step(RoundSum sum, int round)
    {
        if (sum.Trained == 0 || sum.Reported.Length < _job.Quorum)
        {
            return null;
        }

        // Finite deltas can still be large enough to overflow.
        var (weights, optimizer) = _strategy.Apply(_model.Weights, sum.MeanDelta(), new OptimizerState(Record.OptimizerSteps, Record.OptimizerMemory), round);
        return TensorPrimitives.IsFiniteAll<float>(weights) && Array.TrueForAll(optimizer.Memory, float.IsFinite) ? (weights, optimizer) : null;
    }

    private async Task CleanUpAsync()
    {
        await Shards.DiscardAsync(Record.Closed);
        if (Record.Closed.Round - _job.KeepVersions is int expired and >= 0 && expired != Record.Latest.Version && !IsCompleted)
        {
            await _versions.DeleteFileAsync(expired);
        }
    }

    [LoggerMessage(LogLevel.Information, "{Job}: round {Round} of {Rounds} committed with {Devices} devices, loss {Loss:F3}")]
    private partial void LogCommitted(string job, int round, int rounds, int devices, double? loss);

    [LoggerMessage(LogLevel.Warning, "{Job}: round {Round} left the model unchanged: {Reported} of {Chosen} devices reported, {Trained} with a delta")]
    private partial void LogUnchanged(string job, int round, int reported, int chosen, int trained);
}
