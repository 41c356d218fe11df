using System.CommandLine;
using FedOcr.Datasets.Composition;
using FedOcr.Datasets.Synthesis;
using FedOcr.Inference;

namespace FedOcr.Cli.Data;

internal sealed class ComposeCommand : Command
{
    private readonly Argument<string> _glyphs = new("GLYPHS")
    {
        Description = "An IDX file of images, or a folder with a folder for each character.",
    };
    private readonly Option<string?> _labels = Flags.Optional(
        "--labels",
        "The IDX file of labels. Default: the images' name with labels-idx1 for images-idx3."
    );
    private readonly Option<string?> _alphabet = Flags.Optional(
        "--alphabet",
        "The character of each IDX label, in order. Default: 0123456789."
    );
    private readonly Option<string?> _writers = Flags.Optional(
        "--writers",
        "A table with a writer column and a row for each glyph."
    );
    private readonly Option<int?> _clients = Flags.Number(
        "--clients",
        "Deal the writers to this many clients. Default with --writers: one each.",
        1,
        100_000
    );
    private readonly Option<(int, int)?> _length = Flags.Length("Characters in a sticker. Default: 8.");
    private readonly Option<int?> _spacing = Flags.Number(
        "--spacing",
        "The widest random gap after a glyph, in pixels. Default: 0.",
        0,
        256
    );
    private readonly StickerOutput _output;
    private readonly Terminal _terminal;

    public ComposeCommand(Terminal terminal)
        : base("compose", "Make stickers from pictures of single characters.")
    {
        _terminal = terminal;
        _output = new StickerOutput(terminal);
        Add(_glyphs);
        this.Declare([.. _output.Options, _labels, _alphabet, _writers, _clients, _length, _spacing]);
        SetAction(RunAsync);
    }

    private static string LabelsBeside(string images)
    {
        if (!images.Contains("images-idx3", StringComparison.Ordinal))
        {
            throw new InputException(
                $"{images}: this is not a folder, so it is taken for IDX images. Give their labels with --labels."
            );
        }

        return images.Replace("images-idx3", "labels-idx1", StringComparison.Ordinal);
    }

    private List<GlyphImage> ReadGlyphs(ParseResult given)
    {
        string source = given.GetRequiredValue(_glyphs);
        if (Directory.Exists(source))
        {
            return GlyphSet.FromFolders(source);
        }

        string labels = given.GetValue(_labels) ?? LabelsBeside(source);
        return GlyphSet.FromIdx(source, labels, given.GetValue(_alphabet) ?? SynthOptions.Digits);
    }

    private Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        List<GlyphImage> glyphs = ReadGlyphs(given);
        int? clients = given.GetValue(_clients);
        if (given.GetValue(_writers) is { } table)
        {
            glyphs = glyphs.WithWriters(table, _terminal.Warn);
            clients ??= glyphs.DistinctBy(glyph => glyph.Writer).Count();
        }

        (int, int) length = given.GetValue(_length) ?? (8, 8);
        int spacing = given.GetValue(_spacing) ?? 0;
        var composer = new Composer(glyphs, length, spacing, clients, _output.Seed(given));
        return _output.WriteStickersAsync(given, composer.Make, hasClients: clients is not null, cancellation);
    }
}
