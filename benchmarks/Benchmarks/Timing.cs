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
    public static double MedianPass<T>(IReadOnlyList<T> items, Action<T> work, TimeSpan time)
    {
        List<double> passes = [];
        for (var clock = Stopwatch.StartNew(); passes.Count == 0 || clock.Elapsed < time; )
        {
            long start = Stopwatch.GetTimestamp();
            foreach (T item in items)
            {
                work(item);
            }

            passes.Add(Stopwatch.GetElapsedTime(start).TotalMilliseconds);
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
