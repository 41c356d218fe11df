using System.Text;
using System.Text.Json;
using CsvHelper;
using FedOcr.Common.Files;
using FedOcr.Datasets.Labels;
using FedOcr.Inference.Imaging;

namespace FedOcr.Datasets.Synthesis;

/// <summary>Writes generated stickers to a folder: images, a label table, and COCO character boxes.</summary>
internal static class StickerWriter
{
    public const string CocoFileName = "coco.json";

    private const int Chunk = 256;

    /// <summary>Only a chunk of images is in memory at a time. The label files appear once every image is written.</summary>
    public static void Write(
        string folder,
        int count,
        Func<int, MadeSticker> make,
        bool hasClients,
        Action<int> progress,
        CancellationToken cancellation
    ) =>
        UserFile.Write(Path.Combine(folder, LabelSet.DefaultFileName), table =>
            UserFile.Write(Path.Combine(folder, CocoFileName), boxes =>
            {
                using var rows = CsvWriter.Create(
                    table,
                    new CsvWriterOptions { Separator = '\t', NewLine = "\n" },
                    leaveOpen: true
                );
                using var coco = new CocoWriter(boxes);
                WriteRow(rows, "file", "text", hasClients ? "client" : null);
                for (int start = 0; start < count; start += Chunk)
                {
                    var made = new MadeSticker[Math.Min(Chunk, count - start)];
                    Parallel.For(0, made.Length, new ParallelOptions { CancellationToken = cancellation }, offset =>
                    {
                        made[offset] = make(start + offset);
                        UserFile.Write(
                            Path.Combine(folder, ImageName(start + offset)),
                            file => file.Write(made[offset].Image.ToPng()),
                            flush: false
                        );
                    });
                    foreach (var (offset, sticker) in made.Index())
                    {
                        WriteRow(rows, ImageName(start + offset), sticker.Text, sticker.Client);
                        coco.Add(sticker);
                    }

                    progress(start + made.Length);
                }

                coco.Finish();
            })
        );

    public static string ImageName(int index) => $"img/{index:D7}.png";

    private static void WriteRow(CsvWriter rows, string file, string text, string? client)
    {
        // A spreadsheet would run these as formulas. The label reader unwraps them again.
        rows.WriteField(file);
        rows.WriteField(text is ['=' or '+' or '-' or '@', ..] && !text.Contains('"') ? $"=\"{text}\"" : text);
        if (client is not null)
        {
            rows.WriteField(client);
        }

        rows.EndRecord();
    }

    private sealed class CocoWriter : IDisposable
    {
        private readonly Utf8JsonWriter _json;
        private readonly List<(int Width, int Height, string? Client)> _images = [];
        private readonly SortedSet<Rune> _characters = [];
        private long _annotations;

        public CocoWriter(Stream stream)
        {
            _json = new Utf8JsonWriter(stream);
            _json.WriteStartObject();
            _json.WriteStartArray("annotations");
        }

        public void Add(MadeSticker sticker)
        {
            _images.Add((sticker.Image.Width, sticker.Image.Height, sticker.Client));
            foreach (var (character, box) in sticker.Text.EnumerateRunes().Zip(sticker.Boxes))
            {
                _characters.Add(character);
                double[] bbox =
                [
                    .. new[] { box.Left, box.Top, box.Width, box.Height }.Select(value => Math.Round(value, 1)),
                ];
                Item(
                    new
                    {
                        id = ++_annotations,
                        image_id = _images.Count,
                        category_id = character.Value,
                        bbox,
                        area = Math.Round(bbox[2] * bbox[3]),
                        iscrowd = 0,
                    }
                );
            }
        }

        public void Finish()
        {
            NextArray(
                "images",
                _images.Select(
                    (image, index) =>
                        new
                        {
                            id = index + 1,
                            file_name = ImageName(index),
                            width = image.Width,
                            height = image.Height,
                            client = image.Client,
                        }
                )
            );
            NextArray(
                "categories",
                _characters.Select(character => new
                {
                    id = character.Value,
                    name = character.Value == ' ' ? "space" : character.ToString(),
                })
            );
            _json.WriteEndArray();
            _json.WriteEndObject();
        }

        public void Dispose() => _json.Dispose();

        private void NextArray<T>(string name, IEnumerable<T> items)
        {
            _json.WriteEndArray();
            _json.WriteStartArray(name);
            foreach (T item in items)
            {
                Item(item);
            }
        }

        // Raw values are buffered; serialising straight into the writer would flush the file for each box.
        private void Item<T>(T item)
        {
            _json.WriteRawValue(JsonSerializer.SerializeToUtf8Bytes(item), skipInputValidation: true);
            if (_json.BytesPending > 1 << 16)
            {
                _json.Flush();
            }
        }
    }
}
