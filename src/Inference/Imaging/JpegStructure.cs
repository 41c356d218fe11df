using System.Buffers.Binary;
using Sdcb.SimdCodecs.Jpeg;

namespace FedOcr.Inference.Imaging;

/// <summary>Looks for the damage that <see cref="JpegDecoder"/> passes over in silence, making up the pixels.</summary>
internal static class JpegStructure
{
    private const byte MarkerStart = 0xFF;
    private const byte StuffedByte = 0x00;
    private const byte HuffmanTables = 0xC4;
    private const byte FirstRestart = 0xD0;
    private const byte LastRestart = 0xD7;
    private const byte EndOfImage = 0xD9;
    private const byte StartOfScan = 0xDA;

    // A bit for DC or AC, and two for the table's number.
    private const int TableKindBits = 0b1_0011;
    private const int LongestCode = 16;
    private const int MostSymbols = 256;
    private const int GreatestDcSymbol = 15;

    /// <summary>Whether sound code tables are followed by one scan, and that by the image's end.</summary>
    public static bool IsOneWholeScan(ReadOnlySpan<byte> file)
    {
        // After the image's start, a segment is a marker, a length that counts itself, and its content.
        ReadOnlySpan<byte> rest = file[2..];
        while (rest is [MarkerStart, var marker, _, _, ..] && IsKnown(marker))
        {
            int end = 2 + BinaryPrimitives.ReadUInt16BigEndian(rest[2..]);
            if (end < 4 || end > rest.Length)
            {
                return false;
            }

            if (marker == HuffmanTables && !AreSoundTables(rest[4..end]))
            {
                return false;
            }

            rest = rest[end..];
            if (marker == StartOfScan)
            {
                return RunsToEndOfImage(rest);
            }
        }

        return false;
    }

    // Sequential frames, code tables, the scan, quantisation, restarts, application data and comments.
    private static bool IsKnown(byte marker) =>
        marker is 0xC0 or 0xC1 or HuffmanTables or StartOfScan or 0xDB or 0xDD or (>= 0xE0 and <= 0xEF) or 0xFE;

    // A table is its kind, the number of codes of each length, and a symbol for each code (ITU-T T.81, B.2.4.2).
    private static bool AreSoundTables(ReadOnlySpan<byte> tables)
    {
        while (tables.Length > LongestCode)
        {
            bool isKnownKind = (tables[0] & ~TableKindBits) == 0;
            bool isForDc = tables[0] >> 4 == 0;
            int codes = 0;
            int unusedCodes = 1;
            foreach (byte count in tables.Slice(1, LongestCode))
            {
                codes += count;
                unusedCodes = (2 * unusedCodes) - count;
            }

            tables = tables[(1 + LongestCode)..];
            if (!isKnownKind || unusedCodes < 1 || codes > Math.Min(MostSymbols, tables.Length))
            {
                return false;
            }

            if (isForDc && tables[..codes].ContainsAnyExceptInRange((byte)0, (byte)GreatestDcSymbol))
            {
                return false;
            }

            tables = tables[codes..];
        }

        return tables.IsEmpty;
    }

    private static bool RunsToEndOfImage(ReadOnlySpan<byte> scan)
    {
        while (true)
        {
            int at = scan.IndexOf(MarkerStart);
            if (at < 0 || at == scan.Length - 1)
            {
                return false;
            }

            byte marker = scan[at + 1];
            if (marker is not (StuffedByte or (>= FirstRestart and <= LastRestart)))
            {
                return marker == EndOfImage;
            }

            scan = scan[(at + 2)..];
        }
    }
}
