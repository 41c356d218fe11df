using System.Text;
using System.Text.Json;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis;

/// <summary>Streams character boxes as COCO. Annotations come first, so that none has to be kept in memory.</summary>
internal sealed class CocoWriter : IDisposable
{
    private const int FlushBytes = 1 << 16;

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
            WriteAnnotation(character, box);
        }
    }

    public void Finish()
    {
        _json.WriteEndArray();
        WriteImages();
        WriteCategories();
        _json.WriteEndObject();
    }

    public void Dispose() => _json.Dispose();

    private void WriteAnnotation(Rune character, SKRect box)
    {
        _annotations++;
        double width = Math.Round(box.Width, 1);
        double height = Math.Round(box.Height, 1);
        var annotation = new
        {
            id = _annotations,
            image_id = _images.Count,
            category_id = character.Value,
            bbox = new[] { Math.Round(box.Left, 1), Math.Round(box.Top, 1), width, height },
            area = Math.Round(width * height),
            iscrowd = 0,
        };
        WriteItem(annotation);
    }

    private void WriteImages()
    {
        _json.WriteStartArray("images");
        foreach (var (index, (width, height, client)) in _images.Index())
        {
            var image = new
            {
                id = index + 1,
                file_name = StickerWriter.ImageName(index),
                width,
                height,
                client,
            };
            WriteItem(image);
        }

        _json.WriteEndArray();
    }

    private void WriteCategories()
    {
        _json.WriteStartArray("categories");
        foreach (Rune character in _characters)
        {
            string name = character.Value == ' ' ? "space" : character.ToString();
            WriteItem(new { id = character.Value, name });
        }

        _json.WriteEndArray();
    }

    // Raw values are buffered; serialising straight into the writer would flush the file for each box.
    private void WriteItem<T>(T item)
    {
        _json.WriteRawValue(JsonSerializer.SerializeToUtf8Bytes(item), skipInputValidation: true);
        if (_json.BytesPending > FlushBytes)
        {
            _json.Flush();
        }
    }
}
