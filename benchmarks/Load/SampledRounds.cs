using System.Diagnostics;
using System.Net.NetworkInformation;
using FedOcr.Protocol.Admin;

namespace FedOcr.Load;

/// <summary>Times rounds that choose a few devices of a large fleet, all of which keep asking for work.</summary>
internal sealed class SampledRounds(LoadFleet fleet, string tokenFile, CancellationToken cancellation)
{
    // So many that a device is always due again.
    private const int RoundsOfJob = 100_000;
    private const int RoundsBeforeOthersJoin = 8;
    private const int RoundsToSettle = 5;
    private const int JoinsPerSecond = 1000;

    private static readonly TimeSpan Second = TimeSpan.FromSeconds(1);

    private readonly Sleepers _sleepers = new();
    private Exception? _failure;

    public async Task RunAsync(int devices, int chosen, int rounds)
    {
        var enrolling = Stopwatch.StartNew();
        await fleet.EnrolAsync(devices, chosen, RoundsOfJob);
        Console.WriteLine($"Inviting and enrolling took {enrolling.Elapsed.TotalSeconds:F0} s");

        using Process dashboard = DashboardProbe.Start(fleet.Url, tokenFile);
        await JoinAsync(devices, chosen);
        await WatchAsync(dashboard, "as the fleet settles", () => UntilRoundAsync(fleet.NewestRound + RoundsToSettle));
        await WatchAsync(dashboard, "during these rounds", () => MeasureAsync(rounds));

        await fleet.Admin.OrderAsync(LoadJob.Name, JobOrder.Pause);
        await PassAsync(3 * Second);
        await WatchAsync(dashboard, "in a pause", () => PassAsync(8 * Second));

        dashboard.StandardInput.Close();
        await dashboard.WaitForExitAsync(cancellation);
    }

    private static async Task WatchAsync(Process dashboard, string phase, Func<Task> run)
    {
        await dashboard.StandardInput.WriteLineAsync(phase);
        await run();
        await dashboard.StandardInput.WriteLineAsync();
    }

    /// <summary>The fleet grows while rounds run.</summary>
    private async Task JoinAsync(int devices, int chosen)
    {
        Wake(Enumerable.Range(0, chosen));
        await UntilRoundAsync(RoundsBeforeOthersJoin);
        foreach (int[] some in Enumerable.Range(chosen, devices - chosen).Chunk(JoinsPerSecond))
        {
            Wake(some);
            do
            {
                await PassAsync(Second);
            } while (await CountPresentAsync() < some[0]);
        }
    }

    private async Task MeasureAsync(int rounds)
    {
        int first = fleet.NewestRound;
        int restsBefore = fleet.Rests;
        await UntilRoundAsync(first + rounds);

        FullRounds.PrintLengths(fleet, first, last: first + rounds - 1);
        Console.WriteLine($"Calls in a round that were sent to rest: {(fleet.Rests - restsBefore) / rounds}");
        Console.WriteLine($"Devices there: {await CountPresentAsync()}. Open connections: {CountConnections()}");
    }

    private void Wake(IEnumerable<int> devices)
    {
        foreach (int device in devices)
        {
            _ = TakePartUntilRestAsync(device);
        }
    }

    private async Task TakePartUntilRestAsync(int device)
    {
        Task<TimeSpan?> awake = fleet.TakePartAsync(device);
        await ((Task)awake).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!awake.IsCompletedSuccessfully)
        {
            _failure = awake.Exception;
        }
        else if (await awake is { } rest)
        {
            _sleepers.Add(device, rest);
        }
    }

    private async Task<int> CountPresentAsync() => (await fleet.Admin.GetStatusAsync(LoadJob.Name)).Devices;

    private int CountConnections() =>
        IPGlobalProperties
            .GetIPGlobalProperties()
            .GetActiveTcpConnections()
            .Count(one => one.State == TcpState.Established && one.LocalEndPoint.Port == fleet.Url.Port);

    private Task UntilRoundAsync(int round) => WakeDevicesUntilAsync(() => fleet.NewestRound >= round);

    private Task PassAsync(TimeSpan time)
    {
        var watch = Stopwatch.StartNew();
        return WakeDevicesUntilAsync(() => watch.Elapsed >= time);
    }

    private async Task WakeDevicesUntilAsync(Func<bool> isDone)
    {
        while (!isDone())
        {
            if (_failure is not null)
            {
                throw new InvalidOperationException("A device has failed.", _failure);
            }

            Wake(_sleepers.TakeDue());
            await Task.Delay(Second / 50, cancellation);
        }
    }
}
