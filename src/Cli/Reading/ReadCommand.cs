using System.CommandLine;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;
using FedOcr.Inference;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.Photos;

namespace FedOcr.Cli.Reading;

internal sealed class ReadCommand : Command
{
    private const int Chunk = 512;

    private readonly Argument<string[]> _images = new("IMAGE")
    {
        Description = "Images, or folders of them.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly OutputOption _draw = new(
        "--draw",
        "Write the annotated photo to this .png or .jpg file, or several photos into this folder."
    );
    private readonly Option<int?> _threads = Flags.Threads();
    private readonly ReadFlags _flags = new();
    private readonly Terminal _terminal;

    public ReadCommand(Terminal terminal)
        : base("read", "Read the text in cropped lines, or in whole photos.")
    {
        _terminal = terminal;
        Add(_flags.Model);
        Add(_images);
        this.Declare([.. _flags.Options, _draw, _threads]);
        SetAction((given, cancellation) => Task.FromResult(Run(given, cancellation)));
    }

    /// <summary>A bad image is reported and the others are still read.</summary>
    private int Run(ParseResult given, CancellationToken cancellation)
    {
        using PhotoReader reader = _flags.OpenReader(given);
        IEnumerable<string> files = given
            .GetRequiredValue(_images)
            .Select(Expand)
            .ToArray()
            .SelectMany(images => images);
        Drawings? drawings = given.GetValue(_draw) is { } target ? new Drawings(target, [.. files]) : null;
        double minConfidence = given.GetValue(_flags.MinConfidence) ?? 0;
        bool json = given.GetValue(_flags.Json);
        var parallel = new ParallelOptions
        {
            MaxDegreeOfParallelism = given.GetValue(_threads) ?? Environment.ProcessorCount,
            CancellationToken = cancellation,
        };
        var (printed, failed) = (false, false);
        foreach (string[] chunk in files.Chunk(Chunk))
        {
            string[][] lines = new string[chunk.Length][];
            Parallel.For(0, chunk.Length, parallel, i =>
            {
                try
                {
                    FoundLine[] found = ImageDecoder.Load(chunk[i], reader.Find);
                    lines[i] = Array.ConvertAll(found, line => Format(chunk[i], line, minConfidence, json));
                    drawings?.Write(chunk[i], found);
                }
                catch (InputException e)
                {
                    lock (lines)
                    {
                        failed = true;
                        _terminal.Fail(e.Message);
                    }
                }
            });
            var text = new StringBuilder();
            foreach (string line in lines.SelectMany(ofImage => ofImage ?? []))
            {
                text.Append(
                        !json ? ""
                        : printed ? ",\n"
                        : "[\n"
                    )
                    .Append(line)
                    .Append(json ? "" : "\n");
                printed = true;
            }

            _terminal.Out.Write(text.ToString());
        }

        _terminal.Out.Write(
            !json ? ""
            : printed ? "\n]\n"
            : "[]\n"
        );
        return failed ? FedOcrCommand.UsersMistake : FedOcrCommand.Success;
    }

    private static IEnumerable<string> Expand(string path) =>
        !Directory.Exists(path) ? [path]
        : ImageFormats.ImagesIn(path) is var images && images.Any() ? images
        : throw new InputException($"{path}: there are no images in this folder. Give {ImageFormats.Names} files.");

    // Written by hand, since starting the JSON serialiser would take longer than reading an image.
    private static string Format(string file, FoundLine line, double minConfidence, bool json)
    {
        double confidence = line.Reading.Confidence;
        string text = confidence < minConfidence ? "" : line.Reading.Text;
        string[]? points = line.Points?.Select(point => $"{point[0]},{point[1]}").ToArray();
        static string Quoted(string value) =>
            $"\"{JsonEncodedText.Encode(value, JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
        return !json
            ? Terminal.Plain(
                $"{file}\t{text}\t{confidence:F3}{(points is null ? "" : "\t" + string.Join(' ', points))}"
            )
            : string.Concat(
                $"{{\"file\": {Quoted(file)}, \"text\": {Quoted(text)}, \"confidence\": {confidence:0.####}",
                points is null ? "" : $", \"points\": [[{string.Join("], [", points)}]]",
                confidence < minConfidence ? ", \"abstained\": true}" : "}"
            );
    }
}
