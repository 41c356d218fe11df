using System.Buffers.Binary;
using System.IO.Compression;
using FedOcr.Common.Files;
using FedOcr.Inference;

namespace FedOcr.Datasets.Composition;

/// <summary>The format of MNIST: an array of bytes with its shape, gzipped or not.</summary>
internal static class IdxFile
{
    private const int MaxBytes = 1 << 30;
    private const byte UnsignedBytes = 8;

    public static (int[] Shape, byte[] Values) Read(string path, int dimensions) =>
        UserFile.Parse(path, "IDX file", MaxBytes, file =>
        {
            try
            {
                using Stream stream = Open(file);
                return Parse(stream, dimensions);
            }
            catch (Exception e) when (e is EndOfStreamException or InvalidDataException)
            {
                throw new InputException("the IDX file is damaged or cut short. Copy it again.", e);
            }
        });

    private static Stream Open(byte[] file)
    {
        var stream = new MemoryStream(file);
        bool isGzipped = file is [0x1F, 0x8B, ..];
        return isGzipped ? new GZipStream(stream, CompressionMode.Decompress) : stream;
    }

    // The header is two zeros, the type of the values, the number of dimensions, and then each side as an int.
    private static (int[] Shape, byte[] Values) Parse(Stream stream, int dimensions)
    {
        byte[] header = new byte[4 + (4 * dimensions)];
        stream.ReadExactly(header);
        bool isExpectedKind = header is [0, 0, UnsignedBytes, ..] && header[3] == dimensions;
        int[] shape = [.. header.Chunk(4).Skip(1).Select(side => BinaryPrimitives.ReadInt32BigEndian(side))];
        double length = shape.Aggregate(1.0, (product, side) => product * Math.Max(0, side));
        if (!isExpectedKind || length is 0 or > MaxBytes)
        {
            throw new InputException(
                $"this is not an IDX file of bytes with {dimensions} dimensions and at most {MaxBytes >> 20} MB. "
                    + "Check that images and labels are not swapped."
            );
        }

        byte[] values = new byte[(int)length];
        stream.ReadExactly(values);
        return (shape, values);
    }
}
