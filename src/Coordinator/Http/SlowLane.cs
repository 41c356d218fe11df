namespace FedOcr.Coordinator.Http;

/// <summary>A transfer as the slow lane sees it.</summary>
internal interface ISlowTransfer
{
    /// <summary>Infinite once nothing is left to move.</summary>
    double BytesPerSecond { get; }

    void Drop();
}

/// <summary>
/// Bounds the memory of transfers that wait for their network. When it is full, the slowest is dropped, and its device
/// tries again later. So no transfer ever gives way to a slower one.
/// </summary>
internal sealed class SlowLane(long capacityBytes)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<ISlowTransfer, long> _held = [];

    public long HeldBytes { get; private set; }

    public void Enter(ISlowTransfer transfer)
    {
        lock (_lock)
        {
            _held.Add(transfer, 0);
        }
    }

    /// <summary>Says how much a transfer holds now. It does nothing for one that is not in the lane.</summary>
    public void Hold(ISlowTransfer transfer, long bytes)
    {
        lock (_lock)
        {
            if (!_held.TryGetValue(transfer, out long before))
            {
                return;
            }

            _held[transfer] = bytes;
            HeldBytes += bytes - before;
            while (HeldBytes > capacityBytes)
            {
                ISlowTransfer slowest = _held.Where(one => one.Value > 0).MinBy(one => one.Key.BytesPerSecond).Key;
                Leave(slowest);
                slowest.Drop();
            }
        }
    }

    public void Leave(ISlowTransfer transfer)
    {
        lock (_lock)
        {
            if (_held.Remove(transfer, out long bytes))
            {
                HeldBytes -= bytes;
            }
        }
    }
}
