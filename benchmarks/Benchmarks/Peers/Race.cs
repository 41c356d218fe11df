using System.Diagnostics;
using System.Text.Json;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Inference;

namespace FedOcr.Benchmarks.Peers;

/// <summary>The images to read and our models. With a detector they are whole photos, each with one labelled line.</summary>
internal sealed record Entry(string Labels, string Model, string? Detector);

/// <summary>A reader on one thread, from an image file's bytes to its lines.</summary>
internal sealed record Engine(Func<byte[], IEnumerable<string>> Read, IEnumerable<string> ModelFiles, Action Close);

/// <summary>
/// Runs each reader on the same images, in a process of its own so that its memory can be told apart.
/// They take turns, a slice of the images at a time, so that a machine whose speed drifts slows them all alike.
/// </summary>
internal static class Race
{
    private const int Slices = 20;

    private static readonly TimeSpan ShortestTurn = TimeSpan.FromSeconds(0.3);

    public static void Run(Entry entry)
    {
        string[] engines = entry.Detector is null ? ["FedOcr", "PP-OCRv5", "Tesseract"] : ["FedOcr", "PP-OCRv5"];
        Process[] children = Array.ConvertAll(engines, engine => Process.Start(
                new ProcessStartInfo(
                    Environment.ProcessPath!,
                    ["engine", engine, entry.Labels, entry.Model, .. new[] { entry.Detector }.OfType<string>()]
                )
                {
                    RedirectStandardInput = true,
                    RedirectStandardOutput = true,
                    Environment = { ["OMP_THREAD_LIMIT"] = "1" },
                }
            )!);
        static string Answer(Process child) =>
            child.StandardOutput.ReadLine()
            ?? throw new InputException("a reader did not run. Its own message is above.");
        static string Turn(Process child)
        {
            child.StandardInput.WriteLine();
            return Answer(child);
        }

        Array.ForEach(children, child => Answer(child));
        for (int slice = 0; slice < Slices; slice++)
        {
            Array.ForEach(children, child => Turn(child));
        }

        Result[] results = Array.ConvertAll(children, child => JsonSerializer.Deserialize<Result>(Turn(child))!);
        Array.ForEach(children, child => child.Dispose());
        Console.WriteLine(
            "| Reader | Lines right | Characters right | Time for an image | Peak memory | Model |\n|---|---|---|---|---|---|"
        );
        foreach (var (engine, result) in engines.Zip(results))
        {
            string Ratio(Func<Result, double> figure) =>
                result == results[0] ? "" : $" ({figure(result) / figure(results[0]):0.#}×)";
            Console.WriteLine(
                $"| {engine} | {100 * result.Lines:F1}% | {100 * result.Characters:F1}% | {result.Milliseconds:F2} ms{Ratio(r => r.Milliseconds)} "
                    + $"| {result.Memory / 1e6:F0} MB{Ratio(r => r.Memory)} | {result.ModelBytes / 1e6:F2} MB{Ratio(r => r.ModelBytes)} |"
            );
        }
    }

    public static void RunOne(string name, Entry entry)
    {
        LabelRow[] rows =
        [
            .. LabelSet.Read(entry.Labels, Console.Error.WriteLine).Rows.Select(row => row.Lines().First()),
        ];
        string alphabet = string.Concat(rows.SelectMany(row => row.Text).Distinct());
        Engine engine = name switch
        {
            "FedOcr" => Ours(entry),
            "PP-OCRv5" => Paddle.Open(wholePhotos: entry.Detector is not null),
            _ => Tesseract.Open(alphabet),
        };
        byte[][] images = Array.ConvertAll(rows, row => File.ReadAllBytes(row.ImagePath));
        Dictionary<byte[], string[]> readings = [];
        Timing.WarmUp(images, image => readings[image] = [.. engine.Read(image)]);
        double milliseconds = 0;
        for (int slice = 0; slice < Slices; slice++)
        {
            AwaitTurn();
            byte[][] some = images[(slice * images.Length / Slices)..((slice + 1) * images.Length / Slices)];
            milliseconds +=
                Timing.MedianPass(some, image => readings[image] = [.. engine.Read(image)], ShortestTurn)
                / images.Length;
        }

        AwaitTurn();

        // Every reader gets the same help: case and characters that no label has are dropped, and its best line counts.
        string Tidied(string text) =>
            string.Concat(
                text.Select(character => alphabet.Contains(character) ? character : char.ToUpperInvariant(character))
                    .Where(alphabet.Contains)
            );
        var card = new Scorecard([
            .. rows.Zip(images, (row, image) =>
                readings[image]
                    .Append("")
                    .Select(text => ScoredLine.Of(row, new Reading(Tidied(text), 1)))
                    .MinBy(line => line.Edits)!
            ),
        ]);
        using var self = Process.GetCurrentProcess();
        Console.WriteLine(
            JsonSerializer.Serialize(
                new Result(
                    card.LineAccuracy,
                    card.CharAccuracy,
                    milliseconds,
                    self.PeakWorkingSet64,
                    engine.ModelFiles.Sum(file => new FileInfo(file).Length)
                )
            )
        );
        engine.Close();
    }

    private static void AwaitTurn()
    {
        Console.WriteLine("ready");
        _ = Console.ReadLine() ?? throw new InputException("the race was called off.");
    }

    private static Engine Ours(Entry entry)
    {
        var reader = PhotoReader.Load(entry.Model, new PhotoOptions { Detector = entry.Detector });
        return new Engine(
            image => reader.Read(image).Select(line => line.Text),
            new[] { entry.Model, entry.Detector }.OfType<string>(),
            reader.Dispose
        );
    }

    private sealed record Result(double Lines, double Characters, double Milliseconds, long Memory, long ModelBytes);
}
