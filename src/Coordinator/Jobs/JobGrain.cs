using FedOcr.Coordinator.Storage;
using FedOcr.Coordinator.Versions;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace FedOcr.Coordinator.Jobs;

[GrainType("job")]
internal sealed class JobGrain : Grain, IJobGrain
{
    private static readonly TimeSpan TickPeriod = TimeSpan.FromSeconds(1);

    private readonly string _name;
    private readonly Durable<JobRecord> _stored;
    private readonly VersionStore _versions;
    private readonly WaitingRoom _waiting;
    private readonly TimeProvider _clock;
    private readonly ILogger _log;
    private JobRun? _run;
    private ITimer? _ticks;

    public JobGrain(RecordStore store, CoordinatorOptions options, ILogger<JobGrain> log)
    {
        _name = this.GetPrimaryKeyString();
        _stored = new(store, new("job", _name), this);
        _versions = new VersionStore(store, _name);
        _waiting = new WaitingRoom(options.Clock);
        (_clock, _log) = (options.Clock, log);
    }

    private JobRun Run => _run ?? throw Missing(_name);

    public static RefusalException Missing(string job) => new(Refusal.NotFound, $"there is no job called '{job}'. `fedocr job list` shows the jobs.");

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        await _stored.LoadAsync();
        if (_stored.Value is { } record)
        {
            await StartAsync(await _versions.ReadFileAsync(record.Latest.Version));
        }
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _ticks?.Dispose();
        return Task.CompletedTask;
    }

    public async Task<JobStatus> CreateAsync(string settings, byte[] startingModel)
    {
        if (_stored.Value is not null)
        {
            throw new RefusalException(Refusal.Conflict, $"a job called '{_name}' already exists. Choose another name.");
        }

        ModelVersion start = await _versions.AddAsync(0, parent: null, startingModel);
        await _stored.SaveAsync(new JobRecord(settings, start, OptimizerSteps: 0, OptimizerMemory: [], Roster: [], Open: null, Closed: new Cohort(0, []), Scores: null));
        await StartAsync(startingModel);
        return Run.Status;
    }

    public Task<JobStatus?> FindStatusAsync() => Task.FromResult(_run?.Status);

    public Task<JobDescription> DescribeAsync() => Task.FromResult(new JobDescription(Run.Record.Settings, Run.LatestFile));

    public Task<int> GetShardAsync(string device) => Task.FromResult(Run.Shards.Of(device));

    public async Task<Immutable<byte[]>> GetModelAsync(int? version) => new(
        version is not int number || number == Run.Record.Latest.Version ? Run.LatestFile
        : number < Run.Record.Latest.Version ? await _versions.ReadFileAsync(number)
        : throw _versions.Missing(number));

    public Task<ModelVersion[]> ListVersionsAsync(int count) => _versions.LineageAsync(Run.Record.Latest, count);

    public async Task<Work> CheckInAsync(string device)
    {
        Run.Scheduler.Join(device);
        await TickAsync();
        return Run.WorkFor(device);
    }

    public async Task<Work> WaitForWorkAsync(string device, CancellationToken cancellation)
    {
        if (Run.WorkFor(device).Kind == WorkKind.Wait)
        {
            await _waiting.WaitAsync(device, cancellation);
        }

        return Run.WorkFor(device);
    }

    public Task ReportAsync(string device, int round)
    {
        if (Run.Record.Open?.Round == round)
        {
            Run.Scheduler.Report(device);
        }

        return TickAsync();
    }

    public Task AnnounceRoundAsync() => Run.AnnounceAsync();

    public async Task TickAsync()
    {
        try
        {
            while (await Run.AdvanceAsync())
            {
                _waiting.Wake(device => Run.WorkFor(device).Kind != WorkKind.Wait);
            }
        }
        catch
        {
            // Memory may now be ahead of the store. The next call starts again from what is stored.
            DeactivateOnIdle();
            _waiting.Wake(_ => true);
            throw;
        }

        if (Run.IsCompleted)
        {
            _ticks?.Dispose();
        }
    }

    private async Task StartAsync(byte[] modelFile)
    {
        var run = new JobRun(_stored, modelFile, _versions, GrainFactory, _clock, _log);
        await run.ResumeAsync();
        _run = run;

        // After a restart it is the devices' calls that bring the job back, so it needs no reminder.
        IJobGrain self = this.AsReference<IJobGrain>();
        _ticks = _clock.CreateTimer(_ => self.TickAsync().Ignore(), null, TickPeriod, TickPeriod);
    }
}
