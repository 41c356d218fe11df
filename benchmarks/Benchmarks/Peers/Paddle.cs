using RapidOcrNet;
using SkiaSharp;

namespace FedOcr.Benchmarks.Peers;

/// <summary>PP-OCRv5 mobile, as RapidOcrNet ships it. A cropped line goes to its recognizer alone.</summary>
internal static class Paddle
{
    private static readonly string Detector = Shipped(RapidOcr.DefaultDetModelPath);
    private static readonly string Classifier = Shipped(RapidOcr.DefaultClsModelPath);
    private static readonly string Recognizer = Shipped(RapidOcr.DefaultRecModelPath);
    private static readonly string Characters = Shipped(RapidOcr.DefaultKeysFilePath);

    public static Engine ForPhotos()
    {
        var pipeline = new RapidOcr();
        pipeline.InitModels(Detector, Classifier, Recognizer, Characters, 1);

        string[] Read(byte[] image)
        {
            using SKBitmap photo = Decode(image);
            return [.. pipeline.Detect(photo, RapidOcrOptions.Default).TextBlocks.Select(block => block.Text)];
        }

        return new Engine(Read, [Detector, Classifier, Recognizer, Characters], pipeline.Dispose);
    }

    public static Engine ForLines()
    {
        var recognizer = new TextRecognizer();
        recognizer.InitModel(Recognizer, Characters, 1);

        string[] Read(byte[] image)
        {
            using SKBitmap line = Decode(image);
            return [string.Concat(recognizer.GetTextLine(line).Chars ?? [])];
        }

        return new Engine(Read, [Recognizer, Characters], recognizer.Dispose);
    }

    private static string Shipped(string file) =>
        Path.Combine(
            AppContext.BaseDirectory,
            RapidOcr.ModelsFolderName,
            RapidOcr.ModelsVersion,
            Path.GetFileName(file)
        );

    private static SKBitmap Decode(byte[] image) =>
        SKBitmap.Decode(image, SKBitmap.DecodeBounds(image).WithColorType(SKColorType.Bgra8888));
}
