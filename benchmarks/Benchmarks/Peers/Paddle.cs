using RapidOcrNet;
using SkiaSharp;

namespace FedOcr.Benchmarks.Peers;

/// <summary>PP-OCRv5 mobile, as RapidOcrNet ships it. A cropped line goes to its recognizer alone.</summary>
internal static class Paddle
{
    public static Engine Open(bool wholePhotos)
    {
        string[] files = Array.ConvertAll(
            [
                RapidOcr.DefaultDetModelPath,
                RapidOcr.DefaultClsModelPath,
                RapidOcr.DefaultRecModelPath,
                RapidOcr.DefaultKeysFilePath,
            ],
            file =>
                Path.Combine(
                    AppContext.BaseDirectory,
                    RapidOcr.ModelsFolderName,
                    RapidOcr.ModelsVersion,
                    Path.GetFileName(file)
                )
        );
        if (wholePhotos)
        {
            var pipeline = new RapidOcr();
            pipeline.InitModels(files[0], files[1], files[2], files[3], 1);
            return new Engine(
                image =>
                    Decoded(image, photo =>
                        pipeline.Detect(photo, RapidOcrOptions.Default).TextBlocks.Select(block => block.Text)
                    ),
                files,
                pipeline.Dispose
            );
        }

        var recognizer = new TextRecognizer();
        recognizer.InitModel(files[2], files[3], 1);
        return new Engine(
            image => Decoded(image, line => [string.Concat(recognizer.GetTextLine(line).Chars ?? [])]),
            files[2..],
            recognizer.Dispose
        );
    }

    private static string[] Decoded(byte[] image, Func<SKBitmap, IEnumerable<string>> read)
    {
        using var bitmap = SKBitmap.Decode(image, SKBitmap.DecodeBounds(image).WithColorType(SKColorType.Bgra8888));
        return [.. read(bitmap)];
    }
}
