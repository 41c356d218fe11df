using FedOcr.Inference.Imaging;
using FedOcr.Inference.Onnx;

namespace FedOcr.Cli.Reading;

internal static class WarmUp
{
    /// <summary>
    /// Loads the native libraries on another core, while this one parses the command and opens the model.
    /// </summary>
    public static Task ForReadingAsync() =>
        Task.Run(() =>
        {
            OnnxRuntime.Load();
            byte[] blank = new GrayImage(16, 16, new byte[16 * 16]).ToPng();
            new Preparation(Height: 32, Width: null).Prepare(ImageDecoder.Decode(blank));
        });
}
