using System.CommandLine;
using FedOcr.Inference;
using FedOcr.Inference.Decoding;

namespace FedOcr.Cli.Reading;

/// <summary>The options that <c>read</c> and <c>eval</c> share.</summary>
internal sealed class ReadFlags
{
    private readonly Option<string?> _pattern = Flags.Optional(
        "--pattern",
        "Find the best reading that fits this regular expression."
    );
    private readonly Option<Decoder?> _decoder = Flags.Choice<Decoder>(
        "--decoder",
        "Default: the one that the model names."
    );

    public Argument<string> Model { get; } = Flags.ModelFile();

    public Option<double?> MinConfidence { get; } =
        Flags.Number("--min-confidence", "Abstain from readings less sure than this.", 0.0, 1);

    public Option<bool> Json { get; } = Flags.Json();

    public PhotoFlags Photo { get; } = new();

    public Option[] Options => [_pattern, _decoder, MinConfidence, .. Photo.Options, Json];

    public ReadOptions Read(ParseResult given) =>
        new() { Pattern = given.GetValue(_pattern), Decoder = given.GetValue(_decoder) };

    public PhotoReader OpenReader(ParseResult given) =>
        PhotoReader.Load(given.GetRequiredValue(Model), Photo.Read(given) with { Reading = Read(given) });
}
