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

/// <summary>Downloads model files and checks their hash. It remembers the last one, which is usually the next production model.</summary>
internal sealed class ModelFetcher(IDeviceApi coordinator, Credential credential, Retries retries)
{
    // The devices of a simulation are all handed the same array, and so share the work on it.
    private static readonly ConditionalWeakTable<byte[], FetchedModel> Opened = [];

    private FetchedModel? _last;

    public async Task<FetchedModel> FetchAsync(ModelPointer version, CancellationToken cancellation) =>
        _last =
            _last?.Sha256 == version.Sha256
                ? _last
                : await retries.RunAsync(
                    async () =>
                        Opened.GetOrAdd(
                            await coordinator.GetModelAsync(credential, version.Version, cancellation),
                            file => new FetchedModel(file)
                        )
                            is var fetched
                        && fetched.Sha256 == version.Sha256
                            ? fetched
                            : throw new HttpRequestException(
                                $"Model version {version.Version} arrived with the wrong hash."
                            ),
                    cancellation
                );
}
