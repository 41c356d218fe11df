using FedOcr.Protocol.Devices;

namespace FedOcr.ClientNode.Connection;

/// <summary>Downloads model files and checks their hash. It remembers the last one, which is usually the next production model.</summary>
internal sealed class ModelFetcher(IDeviceApi coordinator, Credential credential, Retries retries)
{
    private (ModelPointer Version, byte[] File)? _last;

    public async Task<byte[]> FetchAsync(ModelPointer version, CancellationToken cancellation)
    {
        if (_last?.Version != version)
        {
            _last = (version, await retries.RunAsync(
                async () => await coordinator.GetModelAsync(credential, version.Version, cancellation) is var file && ModelPointer.HashOf(file) == version.Sha256
                    ? file
                    : throw new HttpRequestException($"Model version {version.Version} arrived with the wrong hash."),
                cancellation));
        }

        return _last!.Value.File;
    }
}
