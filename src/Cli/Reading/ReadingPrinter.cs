using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using FedOcr.Inference.Photos;

namespace FedOcr.Cli.Reading;

/// <summary>Prints readings as they come, as tab-separated lines or as one JSON array.</summary>
internal sealed class ReadingPrinter(TextWriter output, double minConfidence, bool json)
{
    private bool _isArrayOpen;

    /// <summary>One reading as a row for <see cref="Print"/>. Any thread may call this.</summary>
    public string Format(string file, FoundLine line)
    {
        double confidence = line.Reading.Confidence;
        bool abstains = confidence < minConfidence;
        string text = abstains ? "" : line.Reading.Text;
        string[]? points = line.Points?.Select(point => $"{point[0]},{point[1]}").ToArray();
        return json ? JsonRow(file, text, confidence, points, abstains) : PlainRow(file, text, confidence, points);
    }

    public void Print(IEnumerable<string> rows)
    {
        var text = new StringBuilder();
        foreach (string row in rows)
        {
            if (json)
            {
                text.Append(_isArrayOpen ? ",\n" : "[\n").Append(row);
                _isArrayOpen = true;
            }
            else
            {
                text.Append(row).Append('\n');
            }
        }

        output.Write(text.ToString());
    }

    public void Finish()
    {
        if (json)
        {
            output.Write(_isArrayOpen ? "\n]\n" : "[]\n");
        }
    }

    private static string PlainRow(string file, string text, double confidence, string[]? points)
    {
        string outline = points is null ? "" : "\t" + string.Join(' ', points);
        return Terminal.Plain($"{file}\t{text}\t{confidence:F3}{outline}");
    }

    // Written by hand, since starting the JSON serialiser would take longer than reading an image.
    private static string JsonRow(string file, string text, double confidence, string[]? points, bool abstains)
    {
        string reading = $"\"file\": {Quoted(file)}, \"text\": {Quoted(text)}, \"confidence\": {confidence:0.####}";
        string outline = points is null ? "" : $", \"points\": [[{string.Join("], [", points)}]]";
        string abstention = abstains ? ", \"abstained\": true" : "";
        return $"{{{reading}{outline}{abstention}}}";
    }

    private static string Quoted(string value) =>
        $"\"{JsonEncodedText.Encode(value, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
}
