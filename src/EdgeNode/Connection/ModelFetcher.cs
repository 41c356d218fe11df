using System.Runtime.CompilerServices;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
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
    private const int MaxDownloads = 3;

    private static readonly TimeSpan PauseAfterWrongHash = TimeSpan.FromSeconds(1);

    // The devices of a simulation are all handed the same array, and so share the work on it.
    private static readonly ConditionalWeakTable<byte[], FetchedModel> Opened = [];

    private FetchedModel? _last;

    public async Task<FetchedModel> FetchAsync(ModelPointer version, CancellationToken cancellation)
    {
        for (int downloads = 0; _last?.Sha256 != version.Sha256; downloads++)
        {
            // After a restore or a job's deletion, that number may stand for another file.
            if (downloads == MaxDownloads)
            {
                throw new RefusalException(Refusal.Conflict, $"model version {version.Version} has the wrong hash.");
            }

            byte[] file = await retries.RunAsync(
                () => coordinator.GetModelAsync(credential, version.Version, cancellation),
                cancellation
            );
            _last = Opened.GetOrAdd(file, bytes => new FetchedModel(bytes));
            if (_last.Sha256 != version.Sha256)
            {
                await retries.PauseAsync(PauseAfterWrongHash, cancellation);
            }
        }

        return _last;
    }
}
