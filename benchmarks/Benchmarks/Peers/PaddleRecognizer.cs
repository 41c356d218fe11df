using System.Numerics.Tensors;
using System.Text;
using FedOcr.Inference.Onnx;
using Microsoft.ML.OnnxRuntime;
using SkiaSharp;

namespace FedOcr.Benchmarks.Peers;

/// <summary>
/// PP-OCRv5's recognizer, run directly on a line at its natural width. Padding the line only slows it.
/// </summary>
internal sealed class PaddleRecognizer : IDisposable
{
    // The height that it was trained at. Lower lines are read faster, and worse.
    private const int Height = 48;
    private const int Channels = 3;

    // The blank comes first, and the space last.
    private readonly string[] _classes = ["", .. File.ReadAllLines(Paddle.Characters), " "];
    private readonly InferenceSession _session;
    private readonly RunOptions _runOptions;

    private PaddleRecognizer()
    {
        OnnxRuntime.Load();
        using var options = new SessionOptions { IntraOpNumThreads = 1, InterOpNumThreads = 1 };
        _session = new InferenceSession(Paddle.Recognizer, options);
        _runOptions = new RunOptions();
    }

    public static Engine Open()
    {
        var recognizer = new PaddleRecognizer();
        return new Engine(
            image => [recognizer.Read(image)],
            [Paddle.Recognizer, Paddle.Characters],
            recognizer.Dispose
        );
    }

    public void Dispose()
    {
        _runOptions.Dispose();
        _session.Dispose();
    }

    private string Read(byte[] image)
    {
        using SKBitmap line = Paddle.Decode(image);
        int width = Math.Max(Height / 3, (int)Math.Ceiling((double)line.Width * Height / line.Height));
        using SKBitmap fitted = line.Resize(new SKSizeI(width, Height), new SKSamplingOptions(SKFilterMode.Linear));

        using var input = OrtValue.CreateTensorValueFromMemory(Planes(fitted), [1, Channels, Height, width]);
        using var outputs = _session.Run(_runOptions, _session.InputNames, [input], _session.OutputNames);
        return Spell(outputs[0].GetTensorDataAsSpan<float>());
    }

    // Blue, green and red, each from -1 to 1.
    private static float[] Planes(SKBitmap line)
    {
        ReadOnlySpan<byte> bgra = line.GetPixelSpan();
        int pixels = line.Width * line.Height;
        float[] planes = new float[Channels * pixels];
        for (int channel = 0; channel < Channels; channel++)
        {
            for (int pixel = 0; pixel < pixels; pixel++)
            {
                planes[(channel * pixels) + pixel] = (bgra[(4 * pixel) + channel] / 127.5f) - 1;
            }
        }

        return planes;
    }

    private string Spell(ReadOnlySpan<float> scores)
    {
        var text = new StringBuilder();
        int previous = 0;
        for (int start = 0; start < scores.Length; start += _classes.Length)
        {
            int best = TensorPrimitives.IndexOfMax(scores.Slice(start, _classes.Length));
            if (best != previous)
            {
                text.Append(_classes[best]);
            }

            previous = best;
        }

        return text.ToString();
    }
}
