using System.CommandLine;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;

namespace FedOcr.Cli.Reading;

internal sealed class ReadCommand : Command
{
    private const int Chunk = 512;

    private readonly Argument<string[]> _images = new("IMAGE") { Description = "Images, or folders of them.", Arity = ArgumentArity.OneOrMore };
    private readonly Option<int?> _threads = Flags.Threads();
    private readonly ReadFlags _flags = new();
    private readonly Terminal _terminal;

    public ReadCommand(Terminal terminal)
        : base("read", "Read the text in cropped images.")
    {
        _terminal = terminal;
        Add(_flags.Model);
        Add(_images);
        this.Declare([.. _flags.Options, _threads]);
        SetAction((given, cancellation) => Task.FromResult(Run(given, cancellation)));
    }

    /// <summary>A bad image is reported and the others are still read.</summary>
    private int Run(ParseResult given, CancellationToken cancellation)
    {
        using var recognizer = Recognizer.Load(given.GetRequiredValue(_flags.Model), _flags.Read(given));
        string[] files = [.. given.GetRequiredValue(_images).SelectMany(Expand)];
        double minConfidence = given.GetValue(_flags.MinConfidence) ?? 0;
        bool json = given.GetValue(_flags.Json);
        var parallel = new ParallelOptions { MaxDegreeOfParallelism = given.GetValue(_threads) ?? Environment.ProcessorCount, CancellationToken = cancellation };

        int printed = 0;
        foreach (string[] chunk in files.Chunk(Chunk))
        {
            string?[] lines = new string?[chunk.Length];
            Parallel.For(0, chunk.Length, parallel, i =>
            {
                try
                {
                    lines[i] = Format(chunk[i], recognizer.Read(chunk[i]), minConfidence, json);
                }
                catch (InputException e)
                {
                    lock (lines)
                    {
                        _terminal.Fail(e.Message);
                    }
                }
            });
            var text = new StringBuilder();
            foreach (string line in lines.OfType<string>())
            {
                text.Append(!json ? line + "\n" : (printed == 0 ? "[\n" : ",\n") + line);
                printed++;
            }

            _terminal.Out.Write(text.ToString());
        }

        _terminal.Out.Write(!json ? "" : printed == 0 ? "[]\n" : "\n]\n");
        return printed == files.Length ? FedOcrCommand.Success : FedOcrCommand.UsersMistake;
    }

    private static IEnumerable<string> Expand(string path) => !Directory.Exists(path) ? [path]
        : ImageFormats.ImagesIn(path).ToArray() is { Length: > 0 } images ? images
        : throw new InputException($"{path}: there are no images in this folder. Give PNG, JPEG, WebP, BMP or GIF files.");

    // Written by hand, since starting the JSON serialiser would take longer than reading an image.
    private static string Format(string file, Inference.Reading reading, double minConfidence, bool json)
    {
        bool abstained = reading.Confidence < minConfidence;
        string text = abstained ? "" : reading.Text;
        static string Quoted(string value) => $"\"{JsonEncodedText.Encode(value, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
        return json
            ? $"{{\"file\": {Quoted(file)}, \"text\": {Quoted(text)}, \"confidence\": {reading.Confidence:0.####}{(abstained ? ", \"abstained\": true" : "")}}}"
            : Terminal.Plain($"{file}\t{text}\t{reading.Confidence:F3}");
    }
}
