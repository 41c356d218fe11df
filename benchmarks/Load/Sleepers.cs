using System.Diagnostics;

namespace FedOcr.Load;

/// <summary>
/// The devices that are resting. A timer and a task for each would cost the generator more than their calls do.
/// </summary>
internal sealed class Sleepers
{
    private readonly PriorityQueue<int, TimeSpan> _byAlarm = new();
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _lock = new();

    public void Add(int device, TimeSpan rest)
    {
        lock (_lock)
        {
            _byAlarm.Enqueue(device, _clock.Elapsed + rest);
        }
    }

    public List<int> TakeDue()
    {
        List<int> due = [];
        lock (_lock)
        {
            while (_byAlarm.TryPeek(out _, out TimeSpan alarm) && alarm <= _clock.Elapsed)
            {
                due.Add(_byAlarm.Dequeue());
            }
        }

        return due;
    }
}
