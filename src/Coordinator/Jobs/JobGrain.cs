using FedOcr.Coordinator.Monitoring;
using FedOcr.Coordinator.Storage;
using FedOcr.Coordinator.Versions;
using FedOcr.Inference;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;
using Microsoft.Extensions.Logging;
using Orleans.Concurrency;

namespace FedOcr.Coordinator.Jobs;

[GrainType("job")]
internal sealed class JobGrain : Grain, IJobGrain, IRemindable
{
    private const string Reminder = "carry-on";

    private static readonly TimeSpan TickPeriod = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan ReminderPeriod = TimeSpan.FromMinutes(1);

    private readonly string _name;
    private readonly string _silo;
    private readonly Durable<JobRecord> _stored;
    private readonly VersionStore _versions;
    private readonly WaitingRoom _waiting;
    private readonly History _history;
    private readonly CoordinatorOptions _options;
    private readonly CoordinatorMetrics _metrics;
    private readonly RoundWatch _watch;
    private JobRun? _run;
    private ITimer? _ticks;
    private Task _lastTick = Task.CompletedTask;

    public JobGrain(
        RecordStore store,
        CoordinatorOptions options,
        ILocalSiloDetails silo,
        CoordinatorMetrics metrics,
        ILogger<JobGrain> log
    )
    {
        _name = this.GetPrimaryKeyString();
        _stored = new(store, new("job", _name), this);
        _versions = new VersionStore(store, _name);
        _waiting = new WaitingRoom(options.Clock);
        _history = new History(_versions);
        _watch = new RoundWatch(_name, options.Clock, metrics, log);
        (_options, _silo, _metrics) = (options, silo.Name, metrics);
    }

    private JobRun Run => _run ?? throw Missing(_name);

    public static RefusalException Missing(string job) =>
        new(Refusal.NotFound, $"there is no job called '{job}'. `fedocr job list` shows the jobs.");

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        await _stored.LoadAsync();
        await (_stored.Value is null ? Task.CompletedTask : StartAsync());
    }

    public override Task OnDeactivateAsync(DeactivationReason reason, CancellationToken cancellationToken)
    {
        _ticks?.Dispose();
        _metrics.Hide(_name);
        return Task.CompletedTask;
    }

    public async Task<JobStatus> CreateAsync(string settings, byte[] startingModel)
    {
        if (_stored.Value is not null)
        {
            throw new RefusalException(
                Refusal.Conflict,
                $"a job called '{_name}' already exists. Choose another name."
            );
        }

        try
        {
            // Only a silo knows its own optimisers, and a job that cannot run must not be stored.
            JobFile
                .Parse(settings)
                .StrategyFor(ModelFile.FromBytes(startingModel).Spec.Architecture, _options.Optimizers);
        }
        catch (InputException e)
        {
            throw new RefusalException(Refusal.Invalid, e.Message);
        }

        // Devices' calls bring a job back at once after a crash. The reminder does it when none calls.
        await this.RegisterOrUpdateReminder(Reminder, ReminderPeriod, ReminderPeriod);
        ModelVersion start = await _versions.AddAsync(new ModelVersion(0, Parent: null, ""), startingModel);
        await _stored.SaveAsync(
            new JobRecord(
                settings,
                start,
                Registry.StartingWith(start),
                OptimizerMemory: [],
                Roster: [],
                Closed: new Cohort(0, [])
            )
        );
        return await CommandAsync(StartAsync);
    }

    public Task<JobStatus?> FindStatusAsync() => Task.FromResult(_run?.Status(_silo));

    public async Task<JobDescription> DescribeAsync() =>
        new(
            Run.Record.Settings,
            await Run.Shelf.ProductionFileAsync(),
            Run.State == JobState.Resting ? Run.Record.Closed.Round : null
        );

    public Task<int> GetShardAsync(string device) => Task.FromResult(Run.Shards.Of(device));

    public Task<JobStatus> ObeyAsync(JobOrder order) => CommandAsync(() => Run.ObeyAsync(order));

    public Task<JobStatus> SetTestAsync(Immutable<byte[]> message) =>
        CommandAsync(() => Run.Shelf.SetTestAsync(Wire.Decode<TestLine[]>(message.Value)));

    public Task<JobStatus> PromoteAsync(int? version, bool force) =>
        CommandAsync(() => Run.Shelf.PromoteAsync(version, force));

    public Task<JobStatus> RollBackAsync() => CommandAsync(() => Run.Shelf.RollBackAsync());

    public Task ExpelAsync(string device) => CommandAsync(() => Run.ExpelAsync(device));

    public async Task<Immutable<byte[]>> GetModelAsync(int? version) =>
        new(await (version is int number ? Run.Shelf.FileAsync(number) : Run.Shelf.ProductionFileAsync()));

    public async Task<ModelVersion[]> ListVersionsAsync(int count, int? from) =>
        await _versions.LineageAsync(await Run.Shelf.FindAsync(from ?? Run.Record.Latest.Version), count);

    public Task<ModelVersion[]> GetHistoryAsync() => _history.UpToAsync(Run.Record.Latest);

    public async Task<Work> CheckInAsync(string device, int? newDataAfterRound)
    {
        Run.Scheduler.Join(device);
        await ChangeAsync(() => Run.NoteNewDataAsync(newDataAfterRound ?? 0));
        return Run.WorkFor(device);
    }

    public async Task<Work> WaitForWorkAsync(string device, CancellationToken cancellation)
    {
        if (Run.KindOfWork(device) == WorkKind.Wait)
        {
            await _waiting.WaitAsync(device, cancellation);
        }

        return Run.WorkFor(device);
    }

    public Task ReportAsync(string device, int round, Stage stage)
    {
        if (Run.Record.Open is { } open && (open.Round, open.Stage) == (round, stage))
        {
            Run.Scheduler.Report(device);
        }

        return TickAsync();
    }

    public Task AnnounceRoundAsync() => ChangeAsync(Run.AnnounceAsync);

    public Task TickAsync() => ChangeAsync(() => Task.CompletedTask);

    public async Task ReceiveReminder(string reminderName, TickStatus status)
    {
        if (_run is null or { IsOver: true } && await this.GetReminder(reminderName) is { } reminder)
        {
            await this.UnregisterReminder(reminder);
        }
    }

    // Whatever an operator changes may concern every waiting device.
    private async Task<JobStatus> CommandAsync(Func<Task> command)
    {
        await ChangeAsync(command);
        _waiting.Wake(_ => true);
        return Run.Status(_silo);
    }

    /// <summary>Makes a change, and then does whatever has become due.</summary>
    private async Task ChangeAsync(Func<Task> change)
    {
        try
        {
            await change();
            while (await Run.AdvanceAsync())
            {
                _waiting.Wake(device => Run.KindOfWork(device) != WorkKind.Wait);
            }
        }
        catch (InputException e)
        {
            throw new RefusalException(Refusal.Invalid, e.Message);
        }
        catch (Exception e) when (e is not RefusalException)
        {
            // Memory may now be ahead of the store. The next call starts again from what is stored.
            DeactivateOnIdle();
            _waiting.Wake(_ => true);
            throw;
        }

        ShowMetrics();
        if (Run.IsOver)
        {
            _ticks?.Dispose();
        }
    }

    private void ShowMetrics() =>
        _metrics.Show(new JobSample(Run.Status(_silo), _watch.LastProgress, Run.DeadlineSeconds));

    private async Task StartAsync()
    {
        var run = new JobRun(
            _stored,
            ModelFile.FromBytes(await _versions.ReadFileAsync(_stored.Value!.Latest.Pointer())),
            _versions,
            GrainFactory,
            _options,
            _watch
        );
        await run.RecoverAsync();
        _run = run;
        ShowMetrics();

        // A grain timer would follow Orleans' clock and not the injected one.
        IJobGrain self = this.AsReference<IJobGrain>();
        _ticks = _options.Clock.CreateTimer(
            _ => (_lastTick = _lastTick.IsCompleted ? self.TickAsync() : _lastTick).Ignore(),
            null,
            TickPeriod,
            TickPeriod
        );
    }
}
