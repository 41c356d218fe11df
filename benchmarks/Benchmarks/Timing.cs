using System.Diagnostics;

namespace FedOcr.Benchmarks;

internal static class Timing
{
    private static readonly TimeSpan WarmUp = TimeSpan.FromSeconds(1.5);
    private static readonly TimeSpan Measured = TimeSpan.FromSeconds(2);

    /// <summary>The mean time for an item, in the median pass over all of them. Warming up lets the JIT finish.</summary>
    public static double MillisecondsEach<T>(IReadOnlyList<T> items, Action<T> work)
    {
        var clock = Stopwatch.StartNew();
        for (int next = 0; clock.Elapsed < WarmUp; next++)
        {
            work(items[next % items.Count]);
        }

        List<double> passes = [];
        for (clock.Restart(); clock.Elapsed < Measured;)
        {
            long start = Stopwatch.GetTimestamp();
            foreach (T item in items)
            {
                work(item);
            }

            passes.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds / items.Count);
        }

        return passes.Order().ElementAt(passes.Count / 2);
    }
}
