namespace FedOcr.Coordinator.Storage;

/// <summary>Remembers the size of the largest value that a store has failed to write.</summary>
internal sealed class WatchedStore(IStore store) : IStore
{
    // The format version and the longest header of an array. Without this, each failed trial would make the next
    // larger.
    private const int FramingBytes = 6;

    private readonly Lock _lock = new();
    private int _largestFailedWrite;

    /// <summary>In bytes of content, since the last call.</summary>
    public int TakeLargestFailedWrite()
    {
        lock (_lock)
        {
            int bytes = _largestFailedWrite;
            _largestFailedWrite = 0;
            return bytes;
        }
    }

    public Task ReadStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        store.ReadStateAsync(stateName, grainId, grainState);

    public async Task WriteStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState)
    {
        try
        {
            await store.WriteStateAsync(stateName, grainId, grainState);
        }
        catch (IOException) when (grainState.State is StoredBytes stored)
        {
            lock (_lock)
            {
                _largestFailedWrite = Math.Max(_largestFailedWrite, stored.Bytes.Length - FramingBytes);
            }

            throw;
        }
    }

    public Task ClearStateAsync<T>(string stateName, GrainId grainId, IGrainState<T> grainState) =>
        store.ClearStateAsync(stateName, grainId, grainState);

    public Task<StoreSize> MeasureAsync() => store.MeasureAsync();
}
