using System.CommandLine;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Synthesis;

namespace FedOcr.Cli.Data;

/// <summary>The options and the last step that <c>data synth</c> and <c>data compose</c> share.</summary>
internal sealed class StickerOutput(Terminal terminal)
{
    private readonly Option<string> _out = Flags.Required("--out", "The folder to write to.");
    private readonly Option<int?> _count = Flags.Number("--count", "How many stickers. Default: 1000.", 1, int.MaxValue / 2);
    private readonly Option<long?> _seed = Flags.Seed();

    public Option[] Options => [_out, _count, _seed];

    public long Seed(ParseResult given) => given.GetValue(_seed) ?? 1;

    public async Task WriteAsync(ParseResult given, Func<int, MadeSticker> make, bool hasClients, CancellationToken cancellation)
    {
        string folder = given.GetRequiredValue(_out);
        int count = given.GetValue(_count) ?? 1000;
        await terminal.TrackAsync("sticker", progress =>
        {
            StickerWriter.Write(folder, count, make, hasClients, done => progress(done, count), cancellation);
            return Task.FromResult(count);
        });
        terminal.Note($"Wrote {count} stickers to {folder}, with {LabelSet.DefaultFileName} and {StickerWriter.CocoFileName}.");
    }
}
