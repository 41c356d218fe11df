namespace FedOcr.Coordinator.Storage;

/// <summary>A grain's own record. <see cref="Value"/> changes only once the change is stored.</summary>
internal sealed class Durable<T>(RecordStore store, RecordKey<T> key, IGrainBase owner)
    where T : class
{
    private string? _tag;

    public T? Value { get; private set; }

    public async Task LoadAsync() => (Value, _tag) = await store.ReadAsync(key);

    public Task SaveAsync(T value) => ChangeAsync(value, () => store.WriteAsync(key, value, _tag));

    public Task DeleteAsync() => ChangeAsync(null, async () =>
        {
            await store.DeleteIfPresentAsync(key);
            return null;
        });

    private async Task ChangeAsync(T? value, Func<Task<string?>> write)
    {
        try
        {
            _tag = await write();
            Value = value;
        }
        catch
        {
            // The write may or may not have landed. A new activation finds out by reading.
            owner.DeactivateOnIdle();
            throw;
        }
    }
}
