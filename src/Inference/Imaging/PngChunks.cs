using System.Buffers.Binary;

namespace FedOcr.Inference.Imaging;

/// <summary>Walks the chunks of a PNG file, as far as they are whole.</summary>
internal ref struct PngChunks(ReadOnlySpan<byte> file)
{
    private const int SignatureBytes = 8;

    // A length and a name stand before the data, and a checksum after it.
    private const int FrameBytes = 12;

    private ReadOnlySpan<byte> _rest = file[Math.Min(SignatureBytes, file.Length)..];

    public static ReadOnlySpan<byte> First(ReadOnlySpan<byte> file, ReadOnlySpan<byte> name) =>
        new PngChunks(file).TryFindNext(name, out ReadOnlySpan<byte> data) ? data : [];

    public bool TryFindNext(scoped ReadOnlySpan<byte> name, out ReadOnlySpan<byte> data)
    {
        while (_rest.Length >= FrameBytes)
        {
            uint length = BinaryPrimitives.ReadUInt32BigEndian(_rest);
            if (length > _rest.Length - FrameBytes)
            {
                break;
            }

            bool found = _rest[4..].StartsWith(name);
            data = _rest.Slice(8, (int)length);
            _rest = _rest[(FrameBytes + data.Length)..];
            if (found)
            {
                return true;
            }
        }

        data = [];
        return false;
    }
}
