namespace FedOcr.ClientNode;

/// <summary>A cropped line of text with its label. Neither ever leaves the node.</summary>
/// <param name="ImageFile">The bytes of a PNG, JPEG, TIFF, WebP, BMP or GIF file.</param>
/// <param name="Text">What it says.</param>
public sealed record LabelledImage(ReadOnlyMemory<byte> ImageFile, string Text);

/// <summary>Gives a node its stickers from your own store.</summary>
public interface IStickerSource
{
    /// <summary>
    /// Any number that changes when the stickers do. It is asked for before every round, so it should be cheap.
    /// </summary>
    long Version { get; }

    /// <summary>All the stickers. One that cannot be used is logged and skipped.</summary>
    IEnumerable<LabelledImage> Load();
}
