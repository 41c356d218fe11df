using System.Security.Cryptography;
using System.Text;
using FedOcr.Common.Files;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Photos;

namespace FedOcr.ClientNode.Review;

/// <summary>A reading that waits for a person. Its id comes from its picture, so the same picture is asked about once.</summary>
internal sealed record Doubt(
    int FormatVersion,
    string Id,
    DateTimeOffset Time,
    string File,
    string Text,
    double Confidence
) : IVersioned;

internal sealed record QueueState(int Waiting, int Confirmed, Doubt? Next);

/// <summary>Doubtful readings, oldest first. A confirmed one becomes a picture and a <c>.gt.txt</c> file, which any command takes as labels.</summary>
internal sealed class ReviewQueue
{
    public const int MaxWaiting = 5000;

    // Enough for a person to judge, and for any recognizer to train on.
    private const int PictureHeight = 128;

    private readonly Lock _lock = new();
    private readonly string _waitingFolder;
    private readonly string _confirmedFolder;
    private readonly NodeMetrics _metrics;
    private readonly List<Doubt> _waiting;
    private int _confirmed;

    public ReviewQueue(string stateFolder, NodeMetrics metrics)
    {
        (_waitingFolder, _confirmedFolder, _metrics) = (
            Path.Combine(stateFolder, "review"),
            ConfirmedFolderIn(stateFolder),
            metrics
        );
        Array.ForEach([_waitingFolder, _confirmedFolder], UserFile.EnsureFolder);
        _waiting =
        [
            .. Directory
                .EnumerateFiles(_waitingFolder, "*.json")
                .Select(path => StateFile.Read<Doubt>(path, "Delete this file.")!)
                .OrderBy(doubt => doubt.Time)
                .ThenBy(doubt => doubt.File, StringComparer.Ordinal),
        ];
        _confirmed = Directory.EnumerateFiles(_confirmedFolder, "*" + FolderLabels.PairSuffix).Count();
        metrics.Queued(_waiting.Count);
    }

    public static string ConfirmedFolderIn(string stateFolder) => Path.Combine(stateFolder, "confirmed");

    /// <summary>They were picked for being hard, so as validation lines they would make every model look worse.</summary>
    public static LabelSet Confirmed(string folder, Action<string> warn) =>
        new(
            folder,
            [
                .. from label in Directory.Exists(folder)
                    ? Directory.EnumerateFiles(folder, "*" + FolderLabels.PairSuffix)
                    : []
                select FolderLabels.ReadPair(label, label[..^FolderLabels.PairSuffix.Length] + ".png", warn) with
                {
                    TrainOnly = true,
                },
            ]
        );

    public QueueState Look()
    {
        lock (_lock)
        {
            return new(_waiting.Count, _confirmed, _waiting.FirstOrDefault());
        }
    }

    /// <summary>Returns whether the line now waits for review. It does not if the queue is full, or it has been confirmed before.</summary>
    public bool TryAdd(string file, FoundLine line, DateTimeOffset time)
    {
        int height = Math.Min(PictureHeight, line.Image.Height);
        byte[] picture = Resampler
            .Resize(line.Image, Math.Max(1, (int)((long)line.Image.Width * height / line.Image.Height)), height)
            .ToPng();
        var doubt = new Doubt(
            StateFile.FormatVersion,
            Convert.ToHexStringLower(SHA256.HashData(picture))[..24],
            time,
            file,
            line.Reading.Text,
            line.Reading.Confidence
        );
        lock (_lock)
        {
            if (
                Find(doubt.Id) is null
                && _waiting.Count < MaxWaiting
                && !File.Exists(Path.Combine(_confirmedFolder, doubt.Id + FolderLabels.PairSuffix))
            )
            {
                UserFile.Write(Waiting(doubt, ".png"), picture);
                StateFile.Write(Waiting(doubt, ".json"), doubt);
                _waiting.Add(doubt);
                _metrics.Queued(_waiting.Count);
            }

            return Find(doubt.Id) is not null;
        }
    }

    /// <summary>Null if it has been dealt with.</summary>
    public byte[]? PictureOf(string id)
    {
        lock (_lock)
        {
            return Find(id) is { } doubt
                ? UserFile.Read(Waiting(doubt, ".png"), "picture", ImageDecoder.MaxFileBytes)
                : null;
        }
    }

    public void Confirm(string id, string text, Alphabet? alphabet)
    {
        text = LabelRow.Clean(text);
        string? fault =
            text.Length == 0
                ? "type the text, or discard the image."
                : StickerSet.FaultOf(new LabelRow("", "", text))
                    ?? text.EnumerateRunes()
                        .Where(character => alphabet?.ClassOf(character) == Alphabet.Blank)
                        .Select(stranger => $"the model does not read '{stranger}'. Use only: {alphabet}")
                        .FirstOrDefault();
        lock (_lock)
        {
            byte[] picture = fault is null
                ? PictureOf(id)
                    ?? throw new InputException("this reading has been dealt with already, perhaps in another window.")
                : throw new InputException(fault);

            // The label comes last, since it is what makes the pair count.
            UserFile.Write(Path.Combine(_confirmedFolder, id + ".png"), picture);
            UserFile.Write(
                Path.Combine(_confirmedFolder, id + FolderLabels.PairSuffix),
                Encoding.UTF8.GetBytes(text + "\n")
            );
            _confirmed++;
            Discard(id);
        }
    }

    public void Discard(string id)
    {
        lock (_lock)
        {
            if (Find(id) is { } doubt)
            {
                File.Delete(Waiting(doubt, ".json"));
                File.Delete(Waiting(doubt, ".png"));
                _waiting.Remove(doubt);
                _metrics.Queued(_waiting.Count);
            }
        }
    }

    private Doubt? Find(string id) => _waiting.Find(doubt => doubt.Id == id);

    private string Waiting(Doubt doubt, string extension) => Path.Combine(_waitingFolder, doubt.Id + extension);
}
