using RapidOcrNet;
using SkiaSharp;

namespace FedOcr.Benchmarks.Peers;

/// <summary>PP-OCRv5 mobile's files and its whole pipeline, as RapidOcrNet ships them.</summary>
internal static class Paddle
{
    private static readonly string Detector = Shipped(RapidOcr.DefaultDetModelPath);
    private static readonly string Classifier = Shipped(RapidOcr.DefaultClsModelPath);

    public static string Recognizer { get; } = Shipped(RapidOcr.DefaultRecModelPath);

    public static string Characters { get; } = Shipped(RapidOcr.DefaultKeysFilePath);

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

    private static string Shipped(string file) =>
        Path.Combine(
            AppContext.BaseDirectory,
            RapidOcr.ModelsFolderName,
            RapidOcr.ModelsVersion,
            Path.GetFileName(file)
        );

    public static SKBitmap Decode(byte[] image) =>
        SKBitmap.Decode(image, SKBitmap.DecodeBounds(image).WithColorType(SKColorType.Bgra8888));
}
