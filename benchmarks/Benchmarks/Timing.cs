using System.Diagnostics;

namespace FedOcr.Benchmarks;

internal static class Timing
{
    /// <summary>Lets the JIT finish.</summary>
    public static void WarmUp<T>(IReadOnlyList<T> items, Action<T> work)
    {
        var clock = Stopwatch.StartNew();
        for (int next = 0; clock.Elapsed.TotalSeconds < 2; next++)
        {
            work(items[next % items.Count]);
        }
    }

    /// <summary>
    /// Goes through the items until the time is up, and at least once. Returns the median pass in milliseconds.
    /// </summary>
    public static double MedianPass<T>(IReadOnlyList<T> items, Action<T> work, TimeSpan time) =>
        MedianPass(items, work, time, () => Stopwatch.GetElapsedTime(0));

    /// <summary>
    /// The same in processor time. On a busy machine, long passes are interrupted more often than short ones.
    /// </summary>
    public static double MedianProcessorPass<T>(IReadOnlyList<T> items, Action<T> work, TimeSpan time) =>
        MedianPass(items, work, time, () => Environment.CpuUsage.TotalTime);

    private static double MedianPass<T>(IReadOnlyList<T> items, Action<T> work, TimeSpan time, Func<TimeSpan> now)
    {
        List<double> passes = [];
        for (var clock = Stopwatch.StartNew(); passes.Count == 0 || clock.Elapsed < time; )
        {
            TimeSpan start = now();
            foreach (T item in items)
            {
                work(item);
            }

            passes.Add((now() - start).TotalMilliseconds);
        }

        return passes.Order().ElementAt(passes.Count / 2);
    }

    /// <summary>
    /// Milliseconds for an item, for each piece of work. The pieces take turns, so that they can be compared on a
    /// machine whose speed drifts.
    /// </summary>
    public static double[] InTurns(int items, params Action<int>[] works)
    {
        const int Turns = 6;
        int[] all = [.. Enumerable.Range(0, items)];
        foreach (Action<int> work in works)
        {
            WarmUp(all, work);
        }

        double[] milliseconds = new double[works.Length];
        for (int turn = 0; turn < Turns; turn++)
        {
            foreach (var (piece, work) in works.Index())
            {
                milliseconds[piece] += MedianPass(all, work, TimeSpan.FromSeconds(0.2));
            }
        }

        return Array.ConvertAll(milliseconds, total => total / Turns / items);
    }
}
