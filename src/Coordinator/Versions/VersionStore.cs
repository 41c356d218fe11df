using FedOcr.Coordinator.Storage;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Versions;

/// <summary>A job's model versions, their files and its test set.</summary>
internal sealed class VersionStore(RecordStore store, string job)
{
    private const int RecentKept = 64;

    // What the dashboard asks for most, so that it need not wait behind a round's writes.
    private readonly SortedList<int, ModelVersion> _recent = [];

    private RecordKey<TestLine[]> TestSetKey => new("test-set", job);

    /// <summary>Stores the file and the version, which gets the file's hash.</summary>
    public async Task<ModelVersion> AddAsync(ModelVersion version, byte[] file)
    {
        version = version with { Sha256 = ModelPointer.HashOf(file) };

        // In this order, a crash leaves no file that a version does not name.
        await DeleteFileAsync(version.Version);
        await UpdateAsync(version);
        await store.ReplaceAsync(FileKey(version.Pointer()), file);
        return version;
    }

    public async Task UpdateAsync(ModelVersion version)
    {
        _recent.Remove(version.Version);
        await store.ReplaceAsync(VersionKey(version.Version), version);
        _recent[version.Version] = version;
        if (_recent.Count > RecentKept)
        {
            _recent.RemoveAt(0);
        }
    }

    public async Task<ModelVersion> GetAsync(int number) => await FindAsync(number) ?? throw Missing(number);

    public async Task<byte[]> ReadFileAsync(ModelPointer version) =>
        (await store.ReadAsync(FileKey(version))).Value
        ?? throw new RefusalException(
            Refusal.NotFound,
            $"the file of version {version.Version} has been deleted, as the job's keepVersions asks. "
                + "Choose a newer one."
        );

    public Task SaveTestSetAsync(TestLine[] lines) => store.ReplaceAsync(TestSetKey, lines);

    public async Task<TestLine[]> ReadTestSetAsync() => (await store.ReadAsync(TestSetKey)).Value!;

    public Task DeleteTestSetAsync() => store.DeleteIfPresentAsync(TestSetKey);

    public RefusalException Missing(int number) =>
        new(Refusal.NotFound, $"job '{job}' holds no model version {number}. `fedocr model list` shows its versions.");

    /// <summary>The version stays in the list with its scores.</summary>
    public async Task DeleteFileAsync(int number)
    {
        if (await FindAsync(number) is { } version)
        {
            await store.DeleteIfPresentAsync(FileKey(version.Pointer()));
        }
    }

    public async Task DeleteAsync(int number)
    {
        await DeleteFileAsync(number);
        _recent.Remove(number);
        await store.DeleteIfPresentAsync(VersionKey(number));
    }

    /// <summary>A version and its ancestors, newest first.</summary>
    public async Task<ModelVersion[]> LineageAsync(ModelVersion newest, int count)
    {
        List<ModelVersion> lineage = [newest];
        while (lineage.Count < count && lineage[^1].Parent is int parent && await FindAsync(parent) is { } version)
        {
            lineage.Add(version);
        }

        return [.. lineage];
    }

    public async Task<ModelVersion?> FindAsync(int number) =>
        _recent.GetValueOrDefault(number) ?? (await store.ReadAsync(VersionKey(number))).Value;

    private RecordKey<ModelVersion> VersionKey(int number) => new("version", $"{job}/{number}");

    private RecordKey<byte[]> FileKey(ModelPointer version) =>
        new("model", $"{job}/{version.Version}/{version.Sha256}");
}
