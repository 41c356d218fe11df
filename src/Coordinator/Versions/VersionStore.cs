using System.Security.Cryptography;
using FedOcr.Coordinator.Storage;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;

namespace FedOcr.Coordinator.Versions;

/// <summary>A job's model versions and their files.</summary>
internal sealed class VersionStore(RecordStore store, string job)
{
    public async Task<ModelVersion> AddAsync(int number, int? parent, byte[] file, int devices = 0, long examples = 0, double? loss = null)
    {
        var version = new ModelVersion(number, parent, Convert.ToHexStringLower(SHA256.HashData(file)), devices, examples, loss);
        await store.ReplaceAsync(FileKey(version), file);
        await UpdateAsync(version);
        return version;
    }

    public Task UpdateAsync(ModelVersion version) => store.ReplaceAsync(VersionKey(version.Version), version);

    public async Task<byte[]> ReadFileAsync(int number) =>
        (await FindAsync(number) is { } version ? (await store.ReadAsync(FileKey(version))).Value : null) ?? throw Missing(number);

    public RefusalException Missing(int number) => new(Refusal.NotFound, $"job '{job}' holds no model version {number}. `fedocr model list` shows its versions.");

    /// <summary>The version stays in the list with its scores.</summary>
    public async Task DeleteFileAsync(int number)
    {
        if (await FindAsync(number) is { } version && await store.ReadAsync(FileKey(version)) is (not null, var tag))
        {
            await store.DeleteAsync(FileKey(version), tag);
        }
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

    private async Task<ModelVersion?> FindAsync(int number) => (await store.ReadAsync(VersionKey(number))).Value;

    private RecordKey<ModelVersion> VersionKey(int number) => new("version", $"{job}/{number}");

    private RecordKey<byte[]> FileKey(ModelVersion version) => new("model", $"{job}/{version.Version}/{version.Sha256}");
}
