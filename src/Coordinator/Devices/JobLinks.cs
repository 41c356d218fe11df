using System.Collections.Concurrent;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Coordinator.Devices;

/// <summary>
/// A front's links to the jobs that devices are calling. Those calls do not reach a job, so this calls it now and
/// then, which brings it back after a crash.
/// </summary>
internal sealed class JobLinks : IDisposable
{
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(2);

    private readonly ConcurrentDictionary<(string Job, string Fleet), JobLink> _links = [];
    private readonly IGrainFactory _grains;
    private readonly JobCalls _calls;
    private readonly ITimer _timer;

    public JobLinks(IGrainFactory grains, JobCalls calls, CoordinatorOptions options, IHostApplicationLifetime host)
    {
        _grains = grains;
        _calls = calls;
        _timer = options.Clock.CreateTimer(_ => WakeOrForget(), null, Period, Period);
        host.ApplicationStopping.Register(_timer.Dispose);
    }

    public JobLink To(string job, string fleet) =>
        _links.GetOrAdd((job, fleet), key => new JobLink(key.Job, _grains, _calls));

    public void Dispose() => _timer.Dispose();

    private void WakeOrForget()
    {
        foreach (var (key, link) in _links)
        {
            if (link.TakeUse())
            {
                _calls.ShardCount.CallAsync(key).Ignore();
            }
            else
            {
                _links.TryRemove(key, out _);
            }
        }
    }
}
