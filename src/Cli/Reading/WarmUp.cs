using FedOcr.Inference.Imaging;
using FedOcr.Inference.Onnx;

namespace FedOcr.Cli.Reading;

internal static class WarmUp
{
    // A colour JPEG of 16×16. Encoding one would take longer than the warm-up saves.
    private const string SmallJpeg =
        "/9j/4AAQSkZJRgABAQAAAQABAAD/2wBDAKBueIx4ZKCMgoy0qqC+8P//8Nzc8P//////////////////////////////////////"
        + "////////////////////2wBDAaq0tPDS8P//////////////////////////////////////////////////////////////////"
        + "////////////wAARCAAQABADASIAAhEBAxEB/8QAFAABAAAAAAAAAAAAAAAAAAAAAv/EABwQAAEEAwEAAAAAAAAAAAAAAAEAAgMR"
        + "ITHRkf/EABQBAQAAAAAAAAAAAAAAAAAAAAD/xAAUEQEAAAAAAAAAAAAAAAAAAAAA/9oADAMBAAIRAxEAPwBl5EobiiOpollyB96G"
        + "vepIP//Z";

    /// <summary>
    /// Loads the native libraries and the decoder on another core, while this one parses the command and opens the
    /// model.
    /// </summary>
    public static Task ForReadingAsync() =>
        Task.Run(() =>
        {
            OnnxRuntime.Load();
            new Preparation(Height: 32, Width: null).Prepare(ImageDecoder.Decode(LikelyKindOfImage()));
        });

    // JPEG has a decoder of its own, and the other common formats share Skia.
    private static byte[] LikelyKindOfImage()
    {
        if (Array.Exists(Environment.GetCommandLineArgs(), IsJpegName))
        {
            return Convert.FromBase64String(SmallJpeg);
        }

        return new GrayImage(16, 16, new byte[16 * 16]).ToPng();
    }

    private static bool IsJpegName(string argument) =>
        Path.GetExtension(argument).ToLowerInvariant() is ".jpg" or ".jpeg";
}
