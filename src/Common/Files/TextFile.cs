using System.Text;
using System.Text.Unicode;
using FedOcr.Inference;

namespace FedOcr.Common.Files;

/// <summary>Reads text as editors and spreadsheets save it: UTF-8, UTF-16 or Windows-1252, with any line ending.</summary>
internal static class TextFile
{
    public static string Read(string path, string kind, long maxBytes, Action<string> warn)
    {
        byte[] bytes = UserFile.Read(path, kind, maxBytes);
        if (bytes is [(byte)'P', (byte)'K', 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] or [0x1F, 0x8B, ..])
        {
            throw new InputException(
                $"{path}: this is a workbook or an archive, not text. Unpack it, or save it as CSV."
            );
        }

        Encoding encoding = bytes switch
        {
            [not 0, 0, ..] => Encoding.Unicode,
            [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] => Encoding.Unicode,
            _ when Utf8.IsValid(bytes) => Encoding.UTF8,
            _ => CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        using var reader = new StreamReader(new MemoryStream(bytes), encoding, detectEncodingFromByteOrderMarks: true);
        string text = reader.ReadToEnd().TrimEnd('\u001a');
        if (text.Contains('\0'))
        {
            throw new InputException($"{path}: this is not a text file. Give the {kind}.");
        }

        if (reader.CurrentEncoding.CodePage == 1252)
        {
            // Accented letters that are valid UTF-8 show a damaged or merged file, which no code page reads rightly.
            if (
                Encoding.UTF8.GetString(bytes) is var mixed
                && mixed.Any(character => character is > '\u007f' and not '\uFFFD')
            )
            {
                throw new InputException(
                    $"{path} line {mixed.TakeWhile(character => character != '\uFFFD').Count(character => character == '\n') + 1}: this line is not UTF-8, and others are. Retype it, and save the file as UTF-8."
                );
            }

            warn($"{path}: not UTF-8, so it is read as Windows-1252. If letters come out wrong, save it as UTF-8.");
        }

        // Where lines end in the usual ways, Unicode's other line breaks stand inside a value.
        bool hasUsualEndings = text.AsSpan().ContainsAny('\n', '\r') || text.StartsWith('{') || text.StartsWith('[');
        return hasUsualEndings ? text.Replace("\r\n", "\n").Replace('\r', '\n') : text.ReplaceLineEndings("\n");
    }
}
