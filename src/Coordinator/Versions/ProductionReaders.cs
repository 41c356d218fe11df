using System.Diagnostics;
using FedOcr.Coordinator.Admin;
using FedOcr.Coordinator.Monitoring;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Versions;

/// <summary>Reads an operator's images with jobs' production models. One image at a time, so that large photos cannot add up.</summary>
internal sealed class ProductionReaders(AdminFront admin, CoordinatorMetrics metrics) : IDisposable
{
    private readonly SemaphoreSlim _turn = new(1);
    private (string Key, PhotoReader Reader)? _last;

    /// <summary><paramref name="detector"/> is empty, the word starter, or the name of a detector's job.</summary>
    public async Task<LineRead[]> ReadAsync(
        string job,
        string? detector,
        ReadOnlyMemory<byte> image,
        CancellationToken cancellation
    )
    {
        byte[][] files = detector is null or "" or Starter.Keyword
            ? [await admin.PullAsync(job, null)]
            : [await admin.PullAsync(job, null), await admin.PullAsync(detector, null)];
        string key = string.Join('/', files.Select(ModelPointer.HashOf).Append(detector));
        await _turn.WaitAsync(cancellation);
        try
        {
            if (_last?.Key != key)
            {
                Model[] models = Array.ConvertAll(files, file => ModelFile.FromBytes(file));
                Array.ForEach(models[1..], PhotoReader.EnsureFindsLines);
                var reader = new PhotoReader(
                    new PhotoOptions { Detector = detector == Starter.Keyword ? detector : null },
                    models
                );
                _last?.Reader.Dispose();
                _last = (key, reader);
            }

            long start = Stopwatch.GetTimestamp();
            LineRead[] lines =
            [
                .. _last!
                    .Value.Reader.Find(ImageDecoder.Decode(image.Span))
                    .Select(line => new LineRead(line.Reading.Text, line.Reading.Confidence, line.Points)),
            ];
            metrics.Read(Stopwatch.GetElapsedTime(start));
            return lines;
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose()
    {
        _last?.Reader.Dispose();
        _turn.Dispose();
    }
}
