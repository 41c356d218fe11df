using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Photos;

namespace FedOcr.Datasets.Scoring;

/// <summary>A reading set against the nearest of a row's accepted texts.</summary>
internal sealed record ScoredLine(LabelRow Label, Reading Reading, IReadOnlyList<CharacterPair> Pairs)
{
    public int Edits { get; } = Pairs.Count(pair => !pair.IsRight);

    public int Characters => Pairs.Count(pair => pair.Expected is not null);

    public bool IsRight => Edits == 0;

    /// <summary>Scores a detector or a direction model, whose output <paramref name="network"/> gives.</summary>
    public static ScoredLine Of(ModelSpec spec, Sticker sticker, Func<InputPlane, float[]> network)
    {
        if (spec.Kind.Role == Role.Direction)
        {
            sticker = sticker.Turned(upsideDown: sticker.Fingerprint >> 63 == 1);
            float evidence = Direction.Evidence(network(spec.Preparation.Prepare(sticker.Image)));
            return Of(sticker.Label, new Reading(evidence >= 0 ? Direction.Upright : Direction.UpsideDown, 1 / (1 + Math.Exp(-Math.Abs(evidence)))));
        }

        InputPlane input = spec.Preparation.Prepare(sticker.Image);
        List<Detection> found = new TextMap(network(input), input.Width).Lines();
        return new ScoredLine(
            sticker.Label,
            new Reading($"{found.Count} found", found.Select(line => line.Score).DefaultIfEmpty(1).Min()),
            [.. RegionMatch.Of(sticker.Label.Regions!, [.. found.Select(line => line.Outline)]).Select(match => match.AsPair())]);
    }

    /// <summary>A label made from character boxes runs from left to right, whereas a reading may be in typed order.</summary>
    public static ScoredLine Of(ModelSpec spec, LabelRow label, Reading reading, bool countSpaces = false)
    {
        if (spec.Order is not null && label is { Extents: not null, Text.Length: > 0 })
        {
            // A label that is only scored may hold characters that the model lacks.
            var alphabet = new Alphabet(label.Text + spec.Alphabet);
            label = label with { Text = alphabet.Decode(new TextOrder(alphabet).Typed(alphabet.Encode(Alphabet.Composed(label.Text)))) };
        }

        return Of(label, reading, countSpaces);
    }

    /// <summary>Spaces are ignored unless asked for: labellers rarely agree on them.</summary>
    public static ScoredLine Of(LabelRow label, Reading reading, bool countSpaces = false)
    {
        string Scored(string text) => countSpaces ? text : text.Replace(" ", null);
        return label.Also.Prepend(label.Text)
            .Select(accepted => new ScoredLine(label, reading, EditScript.Align(Scored(accepted), Scored(reading.Text))))
            .MinBy(line => line.Edits)!;
    }
}
