using System.Text;
using System.Text.Unicode;
using FedOcr.Inference;

namespace FedOcr.Common.Files;

/// <summary>
/// Reads text as editors and spreadsheets save it: UTF-8, UTF-16 or Windows-1252, with any line ending.
/// </summary>
internal static class TextFile
{
    private const int Windows1252 = 1252;
    private const char DosEndOfFile = '\u001a';
    private const char Undecodable = '\uFFFD';

    public static string Read(string path, string kind, long maxBytes, Action<string> warn)
    {
        byte[] bytes = UserFile.Read(path, kind, maxBytes);
        if (IsArchive(bytes))
        {
            throw new InputException(
                $"{path}: this is a workbook or an archive, not text. Unpack it, or save it as CSV."
            );
        }

        using var reader = new StreamReader(
            new MemoryStream(bytes),
            GuessEncoding(bytes),
            detectEncodingFromByteOrderMarks: true
        );
        string text = reader.ReadToEnd().TrimEnd(DosEndOfFile);
        if (text.Contains('\0'))
        {
            throw new InputException($"{path}: this is not a text file. Give the {kind}.");
        }

        if (reader.CurrentEncoding.CodePage == Windows1252)
        {
            EnsureNotPartlyUtf8(path, bytes);
            warn($"{path}: not UTF-8, so it is read as Windows-1252. If letters come out wrong, save it as UTF-8.");
        }

        return WithPlainLineEndings(text);
    }

    // Zip (which .xlsx is), the older Office container, and gzip.
    private static bool IsArchive(byte[] bytes) =>
        bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..];

    private static Encoding GuessEncoding(byte[] bytes) =>
        bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] => Encoding.Unicode,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(Windows1252)!,
        };

    // Accented letters that are valid UTF-8 show a damaged or merged file, which no code page reads rightly.
    private static void EnsureNotPartlyUtf8(string path, byte[] bytes)
    {
        string asUtf8 = Encoding.UTF8.GetString(bytes);
        if (asUtf8.All(character => char.IsAscii(character) || character == Undecodable))
        {
            return;
        }

        int line = 1 + asUtf8.TakeWhile(character => character != Undecodable).Count(character => character == '\n');
        throw new InputException(
            $"{path} line {line}: this line is not UTF-8, and others are. Retype it, and save the file as UTF-8."
        );
    }

    // Where lines end in the usual ways, Unicode's other line breaks stand inside a value.
    private static string WithPlainLineEndings(string text)
    {
        bool hasUsualEndings = text.AsSpan().ContainsAny('\n', '\r') || text.StartsWith('{') || text.StartsWith('[');
        return hasUsualEndings ? text.Replace("\r\n", "\n").Replace('\r', '\n') : text.ReplaceLineEndings("\n");
    }
}
