using BenchmarkDotNet.Attributes;
using FedOcr.Aggregation;
using FedOcr.Aggregation.Optimizers;
using FedOcr.Common;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Datasets.Synthesis;
using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;
using FedOcr.Training.Batches;
using SkiaSharp;

namespace FedOcr.Benchmarks;

/// <summary>
/// Each step of reading and of a round, on one synthetic sticker of 200×48 and the fcn for ten digits.
/// </summary>
[MemoryDiagnoser]
public class HotPaths
{
    private static readonly Model Model = Starter.For(
        new ModelSpec(ModelKind.Named("fcn"), SynthOptions.Digits),
        seed: 1
    );
    private static readonly OnnxNetwork Network = new(Model);

    private readonly TextDecoder _decoder = new(Model.Spec);
    private readonly WeightedSum _sum = new(Model.Weights.Length);
    private readonly GrayImage _image;
    private readonly byte[] _jpeg;
    private readonly Sticker _sticker;
    private readonly InputPlane _input;
    private readonly float[] _logits;

    /// <summary>Makes the inputs.</summary>
    public HotPaths()
    {
        var options = new SynthOptions
        {
            Alphabet = SynthOptions.Digits,
            Length = (5, 5),
            Width = 200,
            Height = 48,
        };
        MadeSticker made = new StickerGenerator(options, FontLibrary.Empty).Make(1);
        using SKImage picture = made.Image.ToSkia();
        using SKData jpeg = picture.Encode(SKEncodedImageFormat.Jpeg, 90);

        _image = made.Image;
        _jpeg = jpeg.ToArray();
        _input = Model.Spec.Preparation.Prepare(_image);
        _logits = Network.Run(_input).Values;
        _sticker = Sticker.Fit(_image, new LabelRow("", "", made.Text), Model.Spec.Preparation);
    }

    /// <summary>JPEG bytes to grey pixels.</summary>
    [Benchmark]
    public object DecodeJpeg() => ImageDecoder.Decode(_jpeg);

    /// <summary>To the model's height.</summary>
    [Benchmark]
    public object Resize() => Model.Spec.Preparation.Fit(_image);

    /// <summary>Mean, spread, polarity and margins.</summary>
    [Benchmark]
    public object Standardise() => Model.Spec.Preparation.Prepare(_sticker.Image);

    /// <summary>The ONNX Runtime call.</summary>
    [Benchmark]
    public object RunNetwork() => Network.Run(_input).Values;

    /// <summary>Softmax, the best path and its confidence.</summary>
    [Benchmark]
    public object DecodeText() => _decoder.Decode(ColumnScores.FromLogits([.. _logits], Model.Spec.Alphabet.Classes));

    /// <summary>One training example.</summary>
    [Benchmark]
    public object Augment() => Augmentation.Apply(_sticker, Model.Spec, 1, new SeededRandom(1));

    /// <summary>One device's delta into a round's sum.</summary>
    [Benchmark]
    public void AddDelta() => _sum.Add(Model.Weights, 1);

    /// <summary>Muon's step for a matrix of 32×144.</summary>
    [Benchmark]
    public object Orthogonalise() => Orthogonalization.Apply([.. _input.Values.AsSpan(0, 32 * 144)], 32, 144);
}
