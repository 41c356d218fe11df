using System.Buffers.Binary;
using System.Runtime.InteropServices;
using System.Text.Json;
using FedOcr.Inference.Architectures;
using Architecture = FedOcr.Inference.Architectures.Architecture;

namespace FedOcr.Inference.ModelFiles;

/// <summary>
/// The safetensors container: a header's length, a JSON header, then the tensors' little-endian bytes.
/// </summary>
internal sealed class SafeTensors
{
    private const string MetadataKey = "__metadata__";
    private const int MaxHeaderBytes = 1 << 20;

    private readonly Dictionary<string, (int[] Shape, ReadOnlyMemory<byte> Bytes)> _floatTensors = [];

    public Dictionary<string, string> Metadata { get; } = [];

    public static byte[] Write(
        IEnumerable<KeyValuePair<string, string>> metadata,
        Architecture architecture,
        float[] weights
    )
    {
        using var file = new MemoryStream();
        file.Write(new byte[sizeof(long)]);
        using (var json = new Utf8JsonWriter(file))
        {
            json.WriteStartObject();
            json.WriteStartObject(MetadataKey);
            foreach (var (key, value) in metadata)
            {
                json.WriteString(key, value);
            }

            json.WriteEndObject();
            foreach (var (weight, range) in architecture.Layout())
            {
                json.WriteStartObject(weight.Name);
                json.WriteString("dtype", "F32");
                WriteNumbers(json, "shape", weight.Shape);
                int[] byteRange = [range.Start.Value * sizeof(float), range.End.Value * sizeof(float)];
                WriteNumbers(json, "data_offsets", byteRange);
                json.WriteEndObject();
            }

            json.WriteEndObject();
        }

        while (file.Length % 8 != 0)
        {
            file.WriteByte((byte)' ');
        }

        BinaryPrimitives.WriteInt64LittleEndian(file.GetBuffer(), file.Length - sizeof(long));
        file.Write(MemoryMarshal.AsBytes(weights.AsSpan()));
        return file.ToArray();
    }

    public static SafeTensors Parse(ReadOnlyMemory<byte> file)
    {
        if (
            !BinaryPrimitives.TryReadInt64LittleEndian(file.Span, out long headerBytes)
            || headerBytes is < 2 or > MaxHeaderBytes
        )
        {
            throw new InputException(
                "this is not a safetensors file. Give a model written by train, simulate or model pull."
            );
        }

        try
        {
            using var header = JsonDocument.Parse(file.Slice(sizeof(long), (int)headerBytes));
            var parsed = new SafeTensors();
            foreach (JsonProperty entry in header.RootElement.EnumerateObject())
            {
                parsed.Add(entry, file[(sizeof(long) + (int)headerBytes)..]);
            }

            return parsed;
        }
        catch (Exception e) when (ShowsDamage(e))
        {
            throw new InputException("the model file is damaged or cut short. Copy or pull it again.", e);
        }
    }

    public ReadOnlySpan<float> Tensor(Weight weight)
    {
        bool fits =
            _floatTensors.TryGetValue(weight.Name, out var tensor)
            && tensor.Shape.SequenceEqual(weight.Shape)
            && tensor.Bytes.Length == weight.Length * sizeof(float);
        if (!fits)
        {
            string shape = string.Join('×', weight.Shape);
            throw new InputException(
                $"the model file has no float32 tensor '{weight.Name}' of shape {shape}. Copy or pull it again."
            );
        }

        return MemoryMarshal.Cast<byte, float>(tensor.Bytes.Span);
    }

    // What JSON of the wrong shape, or offsets outside the file, can raise.
    private static bool ShowsDamage(Exception e) =>
        e
            is JsonException
                or InvalidOperationException
                or KeyNotFoundException
                or FormatException
                or ArgumentException
                or IndexOutOfRangeException;

    private void Add(JsonProperty entry, ReadOnlyMemory<byte> data)
    {
        if (entry.NameEquals(MetadataKey))
        {
            foreach (JsonProperty item in entry.Value.EnumerateObject())
            {
                Metadata[item.Name] = item.Value.GetString() ?? "";
            }
        }
        else if (entry.Value.GetProperty("dtype").ValueEquals("F32"))
        {
            JsonElement offsets = entry.Value.GetProperty("data_offsets");
            int[] shape = [.. entry.Value.GetProperty("shape").EnumerateArray().Select(side => side.GetInt32())];
            _floatTensors[entry.Name] = (shape, data[offsets[0].GetInt32()..offsets[1].GetInt32()]);
        }
    }

    private static void WriteNumbers(Utf8JsonWriter json, string name, int[] numbers)
    {
        json.WriteStartArray(name);
        foreach (int number in numbers)
        {
            json.WriteNumberValue(number);
        }

        json.WriteEndArray();
    }
}
