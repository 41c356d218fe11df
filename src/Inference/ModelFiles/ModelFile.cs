using System.Globalization;
using System.Numerics.Tensors;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Files;
using FedOcr.Inference.Onnx;

namespace FedOcr.Inference.ModelFiles;

/// <summary>A model as one safetensors file. It holds no clock time, so equal training gives equal bytes.</summary>
internal static class ModelFile
{
    public const int FormatVersion = 1;
    public const int MaxBytes = 16 << 20;

    private const string FormatKey = "fedocr.format";
    private const string OrderKey = "textOrder";
    private const string TypedOrder = "typed";

    /// <summary>Takes a path, or the word <c>starter</c>. With a role, a model that has another is refused.</summary>
    public static Model Load(string path, Role? role = null) => path == Starter.Keyword ? Starter.Of(role ?? Role.Recognizer) : UserFile.Parse(path, "model file", MaxBytes, bytes =>
    {
        Model model = OnnxExport.IsOnnx(bytes) ? OnnxExport.Read(bytes) : FromBytes(bytes);
        model.Spec.EnsureRole(role ?? model.Spec.Kind.Role);
        return model;
    });

    /// <summary>For work that needs the weights themselves.</summary>
    public static Model LoadWeights(string path, Role? role = null) => Load(path, role) is { Exported: null } model
        ? model
        : throw new InputException($"{path}: this is an ONNX export, which only read and eval take. Give the .safetensors file that it was made from.");

    public static void Save(Model model, string path) => UserFile.Write(path, ToBytes(model));

    public static byte[] ToBytes(Model model) => SafeTensors.Write(Metadata(model.Spec), model.Spec.Architecture, model.Weights);

    public static Model FromBytes(ReadOnlyMemory<byte> bytes)
    {
        var file = SafeTensors.Parse(bytes);
        ModelSpec spec = Spec(file.Metadata);
        float[] weights = new float[spec.Architecture.WeightCount];
        foreach (var (weight, range) in spec.Architecture.Layout())
        {
            file.Tensor(weight).CopyTo(weights.AsSpan(range));
        }

        return TensorPrimitives.IsFiniteAll<float>(weights)
            ? new Model(spec, weights)
            : throw new InputException("the model holds weights that are NaN or infinite. Use an earlier version of it.");
    }

    public static IEnumerable<KeyValuePair<string, string>> Metadata(ModelSpec spec)
    {
        yield return new(FormatKey, FormatVersion.ToString(CultureInfo.InvariantCulture));
        yield return new("architecture", spec.Kind.Name);
        yield return new("alphabet", spec.Alphabet.ToString());
        yield return new("preparation", spec.Preparation.Description);
        yield return new("decoder", spec.Decoder.ToString().ToLowerInvariant());
        if (spec.Slots is int slots)
        {
            yield return new("slots", slots.ToString(CultureInfo.InvariantCulture));
        }

        if (spec.PhotoSide is int side)
        {
            yield return new("photoSide", side.ToString(CultureInfo.InvariantCulture));
        }

        if (spec.Pattern is not null)
        {
            yield return new("pattern", spec.Pattern.Source);
        }

        if (spec.Order is not null)
        {
            yield return new(OrderKey, TypedOrder);
        }
    }

    public static ModelSpec Spec(Dictionary<string, string> metadata)
    {
        InputException Unusable(string key) => new($"this is not a FedOcr model: its metadata has no usable '{key}'. Give a model written by train, simulate or model pull.");
        string Text(string key) => metadata.GetValueOrDefault(key) ?? throw Unusable(key);
        int Number(string key) => int.TryParse(Text(key), CultureInfo.InvariantCulture, out int number) && number > 0 ? number : throw Unusable(key);

        if (Number(FormatKey) > FormatVersion)
        {
            throw new InputException($"the model has format version {Number(FormatKey)}, and this FedOcr reads up to version {FormatVersion}. Upgrade FedOcr.");
        }

        var kind = ModelKind.Named(Text("architecture"));
        var spec = new ModelSpec(kind, new Alphabet(Text("alphabet")), kind.HasSlots ? Number("slots") : null, metadata.GetValueOrDefault("pattern"))
        {
            Decoder = Enum.TryParse(Text("decoder"), ignoreCase: true, out Decoder decoder) && Enum.IsDefined(decoder) ? decoder : throw Unusable("decoder"),
        };
        spec = metadata.GetValueOrDefault(OrderKey) switch
        {
            null => spec with { Order = null },
            TypedOrder => spec,
            _ => throw Unusable(OrderKey),
        };
        spec = spec.Prepared(Text("preparation").Split(';').Contains("retinex"), spec.PhotoSide is null ? null : Number("photoSide"));
        return Text("preparation") == spec.Preparation.Description ? spec : throw Unusable("preparation");
    }
}
