using System.Diagnostics;
using FedOcr.Protocol.Admin;

namespace FedOcr.Load;

/// <summary>
/// Times the dashboard's calls. It runs in a process of its own, as a browser does, so that it does not wait for the
/// devices' threads or garbage. Each line of input names a phase, and an empty one ends it.
/// </summary>
internal static class DashboardProbe
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.5);
    private static readonly string JobRoute = $"{AdminClient.JobsRoute}/{LoadJob.Name}";

    private static readonly string[] Routes =
    [
        JobRoute,
        $"{JobRoute}/history",
        $"{JobRoute}/fleet?take=25&skip=9000",
        $"{JobRoute}/fleet?take=25&search=777",
        $"{JobRoute}/models?count=15",
    ];

    public static Process Start(Uri url, string tokenFile)
    {
        var start = new ProcessStartInfo(Environment.ProcessPath!, ["dashboard", url.AbsoluteUri, tokenFile]);
        start.RedirectStandardInput = true;
        return Process.Start(start)!;
    }

    public static async Task RunAsync(LoadFleet fleet, string token)
    {
        while (await Console.In.ReadLineAsync() is { } phase)
        {
            Task ended = Task.Run(Console.ReadLine);
            List<double> milliseconds = [];
            while (!ended.IsCompleted)
            {
                var watch = Stopwatch.StartNew();
                await fleet.CallAsync(Routes[milliseconds.Count % Routes.Length], token, body: null);
                milliseconds.Add(watch.Elapsed.TotalMilliseconds);
                await Task.Delay(Pause);
            }

            Print(phase, [.. milliseconds.Order()]);
        }
    }

    private static void Print(string phase, double[] sorted) =>
        Console.WriteLine(
            $"The dashboard's {sorted.Length} calls {phase}: median {sorted[sorted.Length / 2]:F0} ms, "
                + $"nine in ten within {sorted[sorted.Length * 9 / 10]:F0} ms, longest {sorted[^1]:F0} ms"
        );
}
