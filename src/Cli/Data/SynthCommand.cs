using System.Collections.Immutable;
using System.CommandLine;
using FedOcr.Common;
using FedOcr.Datasets.Synthesis;
using FedOcr.Datasets.Synthesis.Glyphs;
using FedOcr.Datasets.Synthesis.Scenes;
using FedOcr.Inference;

namespace FedOcr.Cli.Data;

internal sealed class SynthCommand : Command
{
    private readonly Option<string?> _alphabet = Flags.Optional(
        "--alphabet",
        "The characters to draw. Default: digits, A-Z, space and common punctuation."
    );
    private readonly Option<(int, int)?> _length = Flags.Length("Characters in a sticker. Default: 3-12.");
    private readonly Option<ImmutableArray<GlyphStyle>?> _styles = List<GlyphStyle>(
        "--styles",
        "How characters are drawn. Default: a mix of all but lcd."
    );
    private readonly Option<ImmutableArray<Effects>?> _effects = List<Effects>(
        "--effects",
        "What varies. Default: all."
    );
    private readonly Option<string[]> _fonts = new("--fonts")
    {
        Description = "Font files or folders. Default: the system's fonts.",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly Option<bool> _anyCase = new("--any-case")
    {
        Description = "Print some capitals in lower case, and keep the labels upper case.",
    };
    private readonly Option<(int Width, int Height)?> _size = Flags.Parsed<(int, int)>(
        "--size",
        "Each image's WIDTHxHEIGHT. Default: 32 high and as wide as its text, or 384x384 for a scene.",
        "a size such as 224x28, from 8x8 to 4096x4096",
        text =>
            text.Split('x') is [var w, var h]
            && int.TryParse(w, out int width)
            && int.TryParse(h, out int height)
            && width is >= 8 and <= 4096
            && height is >= 8 and <= 4096
                ? (width, height)
                : null
    );

    private readonly Option<bool> _scenes = new("--scenes")
    {
        Description = "Draw whole photos with several lines each, for a detector.",
    };
    private readonly StickerOutput _output;

    public SynthCommand(Terminal terminal)
        : base("synth", "Draw synthetic stickers, with labels and character boxes.")
    {
        _output = new StickerOutput(terminal);
        this.Declare([.. _output.Options, _alphabet, _length, _size, _styles, _effects, _fonts, _anyCase, _scenes]);
        SetAction(RunAsync);
    }

    private static Option<ImmutableArray<T>?> List<T>(string name, string description)
        where T : struct, Enum =>
        Flags.Parsed<ImmutableArray<T>>(
            name,
            $"{description} Any of: {Flags.Choices<T>()}.",
            $"a comma-separated list of: {Flags.Choices<T>()}",
            text =>
                text.Split(',', StringSplitOptions.TrimEntries).Select(Flags.ParseChoice<T>).ToArray() is var items
                && !items.Contains(null)
                    ? [.. items.OfType<T>()]
                    : null
        );

    private async Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        var options = new SynthOptions
        {
            Seed = _output.Seed(given),
            AnyCase = given.GetValue(_anyCase),
            Width = given.GetValue(_size)?.Width,
        };
        options = options with
        {
            Alphabet = InvisibleText.Removed(given.GetValue(_alphabet) ?? options.Alphabet),
            Length = given.GetValue(_length) ?? options.Length,
            Height = given.GetValue(_size)?.Height ?? options.Height,
            Styles = given.GetValue(_styles) ?? options.Styles,
            Effects = given.GetValue(_effects)?.Aggregate((all, effect) => all | effect) ?? options.Effects,
        };

        using FontLibrary fonts = given.GetValue(_fonts) is { Length: > 0 } paths
            ? FontLibrary.From(paths)
            : FontLibrary.FromSystem();
        var generator = new StickerGenerator(options, fonts);
        if (given.GetValue(_alphabet) is not null && string.Concat(generator.Undrawable()) is { Length: > 0 } missing)
        {
            throw new InputException(
                $"none of the chosen styles and fonts can draw '{missing}'. Use the print style with --fonts that have them, or take them out of --alphabet."
            );
        }

        var (width, height) = given.GetValue(_size) ?? (SceneGenerator.DefaultSide, SceneGenerator.DefaultSide);
        var scenes = new SceneGenerator(
            options,
            new StickerGenerator(options with { Width = null, Height = 32 }, fonts),
            width,
            height
        );
        await (
            given.GetValue(_scenes)
                ? _output.WriteScenesAsync(given, index => scenes.Make(index), cancellation)
                : _output.WriteStickersAsync(given, index => generator.Make(index), hasClients: false, cancellation)
        );
    }
}
