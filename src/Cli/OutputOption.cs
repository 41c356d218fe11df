using System.CommandLine;
using FedOcr.Common.Files;
using FedOcr.Inference;

namespace FedOcr.Cli;

internal enum OutputKind
{
    /// <summary>A page, picture, log or backup.</summary>
    Other,

    /// <summary>A model, in the format that its name asks for.</summary>
    Model,

    Onnx,
}

/// <summary>
/// A flag that names a file to write. No command overwrites its own input, or gives a file a misleading name.
/// </summary>
internal sealed class OutputOption : Option<string?>
{
    private readonly OutputKind _kind;

    public OutputOption(string name, string description, OutputKind kind = OutputKind.Other)
        : base(name)
    {
        Description = description;
        HelpName = "file";
        _kind = kind;
    }

    /// <summary>The file that is written when the flag is left out.</summary>
    public string? Default { get; init; }

    /// <summary>For a folder: the files in it that are written, as far as they are known beforehand.</summary>
    public string[]? FilesInside { get; init; }

    public static OutputOption ForModel() =>
        new("--out", "The model file to write. A name that ends in .onnx gets an ONNX export.", OutputKind.Model)
        {
            Required = true,
        };

    public static void DeclareAll(ParseResult given)
    {
        IEnumerable<OutputOption> options = given.CommandResult.Command.Options.OfType<OutputOption>();
        PlannedOutputs.Declare([.. options.SelectMany(option => option.Files(given))]);
    }

    public static void EnsureNameFits(string flag, string path, OutputKind kind)
    {
        bool promisesOnnx = ModelOutput.IsOnnxName(path);
        bool promisesWeights = path.EndsWith(".safetensors", StringComparison.OrdinalIgnoreCase);
        if (kind == OutputKind.Other && (promisesOnnx || promisesWeights))
        {
            throw new InputException(
                $"{flag} is {path}, a name for a model, and what is written there is none. Give another ending."
            );
        }

        if (kind == OutputKind.Onnx && promisesWeights)
        {
            throw new InputException(
                $"{flag} is {path}, and an export is ONNX, not safetensors. End the name with .onnx."
            );
        }
    }

    public string? PathIn(ParseResult given) => given.GetValue(this) ?? Default;

    private IEnumerable<(string Flag, string Path)> Files(ParseResult given)
    {
        if (PathIn(given) is not { } path)
        {
            return [];
        }

        EnsureNameFits(Name, path, _kind);
        return FilesInside?.Select(file => (Name, Path.Combine(path, file))) ?? [(Name, path)];
    }
}
