using System.Runtime.CompilerServices;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol.Devices;

namespace FedOcr.ClientNode.Connection;

/// <summary>A downloaded model file. Its hash is worked out, and its weights are unpacked, once.</summary>
internal sealed class FetchedModel(byte[] file)
{
    private readonly Lazy<Model> _model = new(() => ModelFile.FromBytes(file));

    public byte[] File => file;

    public string Sha256 { get; } = ModelPointer.HashOf(file);

    public Model Model => _model.Value;
}

/// <summary>
/// Downloads model files and checks their hash. It remembers the last one, which is usually the next production model.
/// </summary>
internal sealed class ModelFetcher(IDeviceApi coordinator, Credential credential, Retries retries)
{
    // The devices of a simulation are all handed the same array, and so share the work on it.
    private static readonly ConditionalWeakTable<byte[], FetchedModel> Opened = [];

    private FetchedModel? _last;

    public async Task<FetchedModel> FetchAsync(ModelPointer version, CancellationToken cancellation)
    {
        if (_last?.Sha256 != version.Sha256)
        {
            _last = await retries.RunAsync(() => DownloadAsync(version, cancellation), cancellation);
        }

        return _last;
    }

    private async Task<FetchedModel> DownloadAsync(ModelPointer version, CancellationToken cancellation)
    {
        byte[] file = await coordinator.GetModelAsync(credential, version.Version, cancellation);
        FetchedModel fetched = Opened.GetOrAdd(file, bytes => new FetchedModel(bytes));
        if (fetched.Sha256 != version.Sha256)
        {
            throw new HttpRequestException($"Model version {version.Version} arrived with the wrong hash.");
        }

        return fetched;
    }
}
