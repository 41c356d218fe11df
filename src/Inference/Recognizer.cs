using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;

namespace FedOcr.Inference;

/// <summary>Reads cropped lines of text. One instance can serve many threads at once.</summary>
public sealed class Recognizer : IDisposable
{
    private readonly OnnxNetwork _network;
    private readonly TextDecoder _decoder;

    internal Recognizer(Model model, ReadOptions? options = null)
    {
        Spec = model.Spec;
        _decoder = new TextDecoder(model.Spec, options);
        _network = new OnnxNetwork(model);
    }

    internal ModelSpec Spec { get; }

    /// <summary>Opens a model file, or the shipped starter if <paramref name="path"/> is <c>starter</c>.</summary>
    /// <exception cref="InputException">The file or an option cannot be used.</exception>
    public static Recognizer Load(string path, ReadOptions? options = null) => new(ModelFile.Load(path), options);

    /// <summary>Reads a PNG, JPEG, WebP, BMP or GIF file.</summary>
    /// <exception cref="InputException">The image is missing, damaged or past a limit.</exception>
    public Reading Read(string imagePath) => ImageDecoder.Load(imagePath, Read);

    /// <summary>Reads the bytes of a PNG, JPEG, WebP, BMP or GIF file.</summary>
    /// <exception cref="InputException">The image is damaged or past a limit.</exception>
    public Reading Read(ReadOnlySpan<byte> imageFile) => Read(ImageDecoder.Decode(imageFile));

    /// <inheritdoc/>
    public void Dispose() => _network.Dispose();

    internal Reading Read(GrayImage image) => Decode(Score(Spec.Architecture.Preparation.Prepare(image)));

    internal ColumnScores Score(InputPlane input)
    {
        var (logits, classes) = _network.Run(input);
        return ColumnScores.FromLogits(logits, classes);
    }

    internal Reading Decode(ColumnScores scores) => _decoder.Decode(scores);
}
