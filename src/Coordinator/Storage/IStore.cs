using Orleans.Storage;

namespace FedOcr.Coordinator.Storage;

/// <param name="Bytes">The database's size, or the memory that Redis uses.</param>
/// <param name="LimitBytes">The most that it may take, if that is set.</param>
internal sealed record StoreSize(long Bytes, long? LimitBytes);

/// <summary>SQLite or Redis.</summary>
internal interface IStore : IGrainStorage
{
    Task<StoreSize> MeasureAsync();
}
