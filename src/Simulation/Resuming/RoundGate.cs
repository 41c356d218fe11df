using FedOcr.Protocol.Devices;

namespace FedOcr.Simulation.Resuming;

/// <summary>
/// Holds the devices at the start of each round while something is done. At that moment the last round is committed
/// and no device holds a secret or a delta of the next, so the whole federation can be saved.
/// </summary>
internal sealed class RoundGate(Func<int, Task> beforeRound)
{
    private readonly Lock _lock = new();
    private int _round;
    private Task _opening = Task.CompletedTask;

    public Task PassAsync(Work work)
    {
        lock (_lock)
        {
            if (work.Kind is WorkKind.Train or WorkKind.Score && work.Round > _round)
            {
                _round = work.Round;
                _opening = beforeRound(work.Round);
            }

            return _opening;
        }
    }
}
