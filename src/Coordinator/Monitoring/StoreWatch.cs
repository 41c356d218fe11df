using System.Diagnostics;
using System.Diagnostics.Metrics;
using FedOcr.Coordinator.Storage;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace FedOcr.Coordinator.Monitoring;

/// <summary>
/// Tries a write every few seconds. Its gauges belong to the process, so they stay when a failing store takes the
/// jobs' series away.
/// </summary>
internal sealed partial class StoreWatch : BackgroundService
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(5);

    private readonly RecordKey<byte[]> _key = new("probe", Guid.NewGuid().ToString("N"));
    private readonly Stopwatch _unanswered = new();
    private readonly Lock _lock = new();
    private readonly WatchedStore _store;
    private readonly ILogger _log;
    private Task _probe = Task.CompletedTask;
    private StoreSize? _size;
    private bool _isFailing;

    public StoreWatch(WatchedStore store, IMeterFactory meters, ILogger<StoreWatch> log)
    {
        _store = store;
        _log = log;

        Meter meter = meters.Create(CoordinatorMetrics.Name);
        meter.CreateObservableGauge(
            "fedocr.store.unwritable",
            () => _unanswered.Elapsed.TotalSeconds,
            "s",
            "How long the store has not taken a trial write."
        );
        meter.CreateObservableGauge(
            "fedocr.store.size",
            () => IfKnown(_size?.Bytes),
            "By",
            "The database's size, or the memory that Redis uses."
        );
        meter.CreateObservableGauge("fedocr.store.limit", () => IfKnown(_size?.LimitBytes), "By", "Redis' maxmemory.");
    }

    /// <summary>Fails unless the store takes a write. Callers share one that is under way.</summary>
    public Task ProbeAsync()
    {
        lock (_lock)
        {
            if (_probe.IsCompleted)
            {
                _probe = Task.Run(TryWriteAsync);
            }

            return _probe;
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(Period);
        do
        {
            // The probe has logged its failure, and the size keeps its last value.
            await ProbeAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await MeasureAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        } while (await timer.WaitForNextTickAsync(stoppingToken));
    }

    private static Measurement<long>[] IfKnown(long? value) => value is long known ? [new(known)] : [];

    private async Task MeasureAsync() => _size = await _store.MeasureAsync();

    private async Task TryWriteAsync()
    {
        _unanswered.Start();
        try
        {
            // A store that is all but full still takes a few bytes, so the trial is as large as what it last refused.
            var records = new RecordStore(_store);
            var (_, leftOver) = await records.ReadAsync(_key);
            string? tag = await records.WriteAsync(_key, new byte[_store.TakeLargestFailedWrite()], leftOver);
            await records.DeleteAsync(_key, tag);
        }
        catch (IOException e) when (!_isFailing)
        {
            _isFailing = true;
            LogFailing(_log, e.Message);
            throw;
        }

        _unanswered.Reset();
        if (_isFailing)
        {
            _isFailing = false;
            LogRecovered(_log);
        }
    }

    [LoggerMessage(LogLevel.Error, "The store takes no writes. {Cause}")]
    private static partial void LogFailing(ILogger log, string cause);

    [LoggerMessage(LogLevel.Information, "The store takes writes again.")]
    private static partial void LogRecovered(ILogger log);
}
