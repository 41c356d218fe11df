using System.Buffers.Binary;
using System.Numerics;
using FedOcr.Common;
using FedOcr.Datasets.Labels;
using FedOcr.Inference.Imaging;

namespace FedOcr.Datasets.Stickers;

/// <summary>
/// One cropped line of text with its label, already fitted to a model's input. For a detector it is a whole photo.
/// </summary>
internal sealed record Sticker(GrayImage Image, LabelRow Label)
{
    /// <summary>
    /// Depends on the pixels alone, so that neither a file's name nor its row number affects training.
    /// </summary>
    public ulong Fingerprint { get; } = BinaryPrimitives.ReadUInt64LittleEndian(Crypto.Sha256(Image.Pixels));

    public string Text => Label.Text;

    public static Sticker Fit(GrayImage image, LabelRow label, Preparation preparation)
    {
        GrayImage fitted = preparation.Fit(image);
        float scale = (float)fitted.Width / (image.Width * image.Reduction);
        var shrink = Matrix3x2.CreateScale(scale, (float)fitted.Height / (image.Height * image.Reduction));

        var extents = label.Extents?.Select(extent => extent.Moved(scale)).ToArray();
        var regions = label.Regions?.Select(region => region with { Outline = region.Outline.Moved(shrink) }).ToArray();
        return new Sticker(fitted, label with { Extents = extents, Regions = regions });
    }
}
