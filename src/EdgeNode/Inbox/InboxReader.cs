using System.Diagnostics;
using System.Text.Json;
using FedOcr.ClientNode.Review;
using FedOcr.Common.Files;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.Photos;
using FedOcr.Protocol;

namespace FedOcr.ClientNode.Inbox;

/// <summary>
/// Reads each image that arrives in a folder, once, and leaves it where it is. It polls, since file notifications
/// get lost and do not work on network shares. A crash can repeat the last few results, but loses none.
/// </summary>
internal sealed class InboxReader
{
    public static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    private const int ImagesBetweenSaves = 64;

    private readonly InboxOptions _options;
    private readonly string _journalPath;
    private readonly InboxModels _models;
    private readonly ReviewQueue _doubts;
    private readonly NodeMetrics _metrics;
    private readonly Action<string> _warn;
    private readonly Dictionary<string, Stamp> _read;
    private Dictionary<string, Stamp> _lastLook = [];
    private string? _lastTrouble;

    public InboxReader(
        InboxOptions options,
        string stateFolder,
        InboxModels models,
        ReviewQueue doubts,
        NodeMetrics metrics,
        Action<string> warn
    )
    {
        if (
            !Path.GetRelativePath(options.Folder, stateFolder).StartsWith("..", StringComparison.Ordinal)
            && Path.GetPathRoot(Path.GetFullPath(options.Folder)) == Path.GetPathRoot(Path.GetFullPath(stateFolder))
        )
        {
            throw new InputException(
                $"the state folder {stateFolder} lies in the inbox, so the node would read its own pictures. Keep the two apart."
            );
        }

        (_options, _models, _doubts, _metrics, _warn) = (options, models, doubts, metrics, warn);
        _journalPath = Path.Combine(stateFolder, "inbox.json");
        _read = StateFile.Read<Journal>(_journalPath, "Delete this file to have the whole inbox read again.")?.Read
            ?? [];
        UserFile.EnsureFolder(options.Folder);
        UserFile.EnsureWritable(options.ResultsPath);
    }

    public async Task RunAsync(TimeProvider clock, CancellationToken cancellation)
    {
        using var looks = new PeriodicTimer(Period, clock);
        do
        {
            try
            {
                Look(clock, cancellation);
                _lastTrouble = null;
            }
            catch (Exception e) when (e is InputException or IOException or UnauthorizedAccessException)
            {
                // A full disk or a share that is away passes. The images wait until then.
                if (_lastTrouble != e.Message)
                {
                    _warn($"The inbox is not being read: {_lastTrouble = e.Message}");
                }
            }
        } while (await looks.WaitForNextTickAsync(cancellation));
    }

    /// <summary>Reads the images that have stayed the same since the last look, and so are no longer being written.</summary>
    public void Look(TimeProvider clock, CancellationToken cancellation)
    {
        var (before, now) = (
            _lastLook,
            ImageFormats
                .ImagesIn(_options.Folder)
                .Select(path => new FileInfo(path))
                .Where(file => file.Exists)
                .ToDictionary(
                    file => Path.GetRelativePath(_options.Folder, file.FullName),
                    file => new Stamp(file.Length, file.LastWriteTimeUtc)
                )
        );
        _lastLook = now;
        if (_models.Current() is not { } reader)
        {
            return;
        }

        foreach (
            var batch in now.Where(image =>
                    before.GetValueOrDefault(image.Key) == image.Value
                    && _read.GetValueOrDefault(image.Key) != image.Value
                )
                .Chunk(ImagesBetweenSaves)
        )
        {
            var done = batch
                .TakeWhile(_ => !cancellation.IsCancellationRequested)
                .Select(image => (Image: image, Results: Read(reader, image.Key, clock.GetUtcNow())))
                .ToArray();
            UserFile.AppendLines(
                _options.ResultsPath,
                done.SelectMany(image => image.Results).Select(result => JsonSerializer.Serialize(result, Json.Options))
            );
            Array.ForEach(done, image => _read[image.Image.Key] = image.Image.Value);
            Array.ForEach([.. _read.Keys.Except(now.Keys)], gone => _read.Remove(gone));
            StateFile.Write(_journalPath, new Journal(StateFile.FormatVersion, _read));
            cancellation.ThrowIfCancellationRequested();
        }
    }

    private Result[] Read(PhotoReader reader, string file, DateTimeOffset time)
    {
        FoundLine[] lines;
        try
        {
            long start = Stopwatch.GetTimestamp();
            lines = ImageDecoder.Load(Path.Combine(_options.Folder, file), reader.Find);
            _metrics.Read(Stopwatch.GetElapsedTime(start));
        }
        catch (InputException e)
        {
            _warn(e.Message);
            return [new Result(time, file) { Error = e.Message }];
        }

        return lines.Length == 0
            ? [new Result(time, file) { Text = "", Confidence = 0 }]
            : Array.ConvertAll(lines, line => new Result(time, file)
            {
                Text = line.Reading.Text,
                Confidence = Math.Round(line.Reading.Confidence, 4),
                Points = line.Points,
                Review =
                    line.Reading.Confidence < _options.ReviewBelow && _doubts.TryAdd(file, line, time) ? true : null,
            });
    }

    private sealed record Stamp(long Bytes, DateTime Written);

    private sealed record Journal(int FormatVersion, Dictionary<string, Stamp> Read) : IVersioned;

    private sealed record Result(DateTimeOffset Time, string File)
    {
        public string? Text { get; init; }

        public double? Confidence { get; init; }

        public int[][]? Points { get; init; }

        public bool? Review { get; init; }

        public string? Error { get; init; }
    }
}
