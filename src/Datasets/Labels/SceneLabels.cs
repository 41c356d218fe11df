using System.Globalization;
using System.Numerics;
using System.Text.Json;
using System.Text.RegularExpressions;
using FedOcr.Inference;
using FedOcr.Inference.Files;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.Photos;

namespace FedOcr.Datasets.Labels;

/// <summary>Labels of whole photos: PaddleOCR detection lists, and folders of ICDAR 2015 <c>gt_*.txt</c> files.</summary>
internal static partial class SceneLabels
{
    public const int MaxRegions = 1000;

    private const int MaxPoints = 64;
    private const string IcdarPrefix = "gt_";

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web) { AllowTrailingCommas = true, ReadCommentHandling = JsonCommentHandling.Skip };
    private static readonly EnumerationOptions Below = new() { RecurseSubdirectories = true, MatchCasing = MatchCasing.CaseInsensitive };

    public static bool IsDetectionList(string text) => text.Split('\n', 41).Take(40).Any(line => DetectionRow().Match(line).Groups["lines"].Value.Contains("points", StringComparison.OrdinalIgnoreCase));

    public static List<LabelRow> FromDetectionList(string path, string text)
    {
        var rows = text.Split('\n').Select((line, index) => (Place: $"{path} line {index + 1}", Line: line.Trim(), Match: DetectionRow().Match(line)))
            .Where(row => row.Match.Success || row.Line.Split('\t', ' ', ',', '"').Any(ImageFormats.HasImageExtension) || row.Line.Contains('{')).ToArray();
        var images = new ImageLocator(path, rows.Select(row => row.Match.Groups["file"].Value));
        return [.. rows.Select(row => Photo(row.Place, images.Locate(row.Match.Groups["file"].Value), () => Parse(row.Match)))];
    }

    public static string[] IcdarFilesIn(string folder) => [.. Directory.EnumerateFiles(folder, IcdarPrefix + "*.txt", Below).Where(file => !file.EndsWith(FolderLabels.PairSuffix, StringComparison.OrdinalIgnoreCase)).Order(StringComparer.Ordinal)];

    /// <summary>The images may lie in the folder or below it, or in a folder beside it.</summary>
    public static List<LabelRow> FromIcdar(string folder, string[] files, Action<string> warn)
    {
        static string StemOf(string file) => Path.GetFileNameWithoutExtension(file)[IcdarPrefix.Length..];
        var candidates = Directory.EnumerateDirectories(Path.Combine(folder, ".."), "*", new EnumerationOptions())
            .Select(beside => Directory.EnumerateFiles(beside, "*", new EnumerationOptions()).Where(ImageFormats.HasImageExtension)).Prepend(ImageFormats.ImagesIn(folder))
            .Select(found => found.ToLookup(Path.GetFileNameWithoutExtension, StringComparer.OrdinalIgnoreCase)).Index()
            .Where(place => files.Take(50).Any(file => place.Item.Contains(StemOf(file))));

        // A training and a test set often use the same names, and the wrong photos would be worse than none.
        var images = candidates.FirstOrDefault() is (0, { } own) ? own : candidates.Take(2).ToArray() is [var only] ? only.Item
            : throw new InputException($"{folder}: the photos of its gt_*.txt files are neither in it, nor in exactly one folder beside it. Put them in this folder.");
        return [.. files.Select(file => IcdarPhoto(file, images[StemOf(file)].FirstOrDefault(), warn))];
    }

    private static LabelRow IcdarPhoto(string file, string? image, Action<string> warn)
    {
        List<Region> regions = [];
        foreach (var (index, line) in TextFile.Read(file, "label file", 1 << 20, warn).Split('\n').Index().Where(line => !string.IsNullOrWhiteSpace(line.Item)))
        {
            LabelRow one = Photo($"{file} line {index + 1}", "", () => [IcdarRegion(line)]);
            if (one.Fault is not null)
            {
                return one;
            }

            regions.AddRange(one.Regions!);
        }

        return Photo(file, image ?? "", () => image is null ? throw new InputException("there is no image of the same name. Add it, or delete this file.") : regions);
    }

    private static Region IcdarRegion(string line)
    {
        string[] cells = line.Split(',', 9);
        float[] numbers = [.. cells.Take(8).Select(cell => float.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out float number) ? number : float.NaN)];
        return numbers.Length == 8 && !numbers.Any(float.IsNaN)
            ? RegionOf([.. numbers.Chunk(2)], cells.ElementAtOrDefault(8), [])
            : throw new InputException("the line is not four corners and a text. Write it as x1,y1,x2,y2,x3,y3,x4,y4,text.");
    }

    private static Region[] Parse(Match row)
    {
        try
        {
            // A spreadsheet puts the list in quotes, and doubles those inside.
            string list = row.Groups["quote"].Success ? row.Groups["lines"].Value.Replace("\"\"", "\"") : row.Groups["lines"].Value;
            return JsonSerializer.Deserialize<Entry?[]>(list, Json)!.Select(entry => RegionOf(entry?.Points ?? throw new JsonException(), entry.Transcription, entry.Also ?? [])).ToArray();
        }
        catch (JsonException e)
        {
            throw new InputException("""the row is not an image and its lines. Write it as: img/1.jpg<TAB>[{"transcription": "00141", "points": [[x, y], [x, y], [x, y], [x, y]]}]""", e);
        }
    }

    private static Region RegionOf(float[]?[] points, string? text, string?[] also)
    {
        Quad outline = points.Length <= MaxPoints && points.All(point => point?.Length == 2)
            ? Quad.FromPoints([.. points.Select(point => new Vector2(point!))])
            : throw new InputException($"a polygon must have up to {MaxPoints} points, each as [x, y]. Correct it.");
        text = LabelRow.Clean(text ?? "");

        // Labelling tools start at the photo's top left, also around a line that runs down the photo.
        return new Region(text.Length > 2 && outline.Height > 1.5 * outline.Width ? outline.QuarterTurned() : outline, text)
        {
            Also = [.. also.OfType<string>().Select(LabelRow.Clean).Where(reading => reading.Length > 0)],
        };
    }

    private static LabelRow Photo(string place, string image, Func<IEnumerable<Region>> regions)
    {
        try
        {
            Region[] all = [.. regions()];
            return new LabelRow(place, image, "") { Regions = all.Length <= MaxRegions ? all : throw new InputException($"the photo has more than {MaxRegions} lines. Cut it into pieces.") };
        }
        catch (InputException e)
        {
            return new LabelRow(place, image, "") { Fault = e.Message };
        }
    }

    [GeneratedRegex("""^(?>\s*)"?(?<file>[^\t"]{0,1000}?[^\s"])"?(?>[\s,;]+)(?<quote>")?(?<lines>\[\s*(\{.*\]|\]))""")]
    private static partial Regex DetectionRow();

    private sealed record Entry(string? Transcription, float[]?[]? Points, string?[]? Also);
}
