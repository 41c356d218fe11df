using System.Buffers.Binary;
using System.IO.Compression;
using FedOcr.Common.Files;
using FedOcr.Inference;

namespace FedOcr.Datasets.Composition;

/// <summary>The format of MNIST: an array of bytes with its shape, gzipped or not.</summary>
internal static class IdxFile
{
    private const int MaxBytes = 1 << 30;

    public static (int[] Shape, byte[] Values) Read(string path, int dimensions) =>
        UserFile.Parse(path, "IDX file", MaxBytes, file =>
        {
            using Stream stream = file is [0x1F, 0x8B, ..]
                ? new GZipStream(new MemoryStream(file), CompressionMode.Decompress)
                : new MemoryStream(file);
            try
            {
                byte[] header = new byte[4 + (4 * dimensions)];
                stream.ReadExactly(header);
                int[] shape = [.. header.Chunk(4).Skip(1).Select(side => BinaryPrimitives.ReadInt32BigEndian(side))];
                double length = shape.Aggregate(1.0, (product, side) => product * Math.Max(0, side));
                if (header is not [0, 0, 8, ..] || header[3] != dimensions || length is 0 or > MaxBytes)
                {
                    throw new InputException(
                        $"this is not an IDX file of bytes with {dimensions} dimensions and at most {MaxBytes >> 20} MB. Check that images and labels are not swapped."
                    );
                }

                byte[] values = new byte[(int)length];
                stream.ReadExactly(values);
                return (shape, values);
            }
            catch (Exception e) when (e is EndOfStreamException or InvalidDataException)
            {
                throw new InputException("the IDX file is damaged or cut short. Copy it again.", e);
            }
        });
}
