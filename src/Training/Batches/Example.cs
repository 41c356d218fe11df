using FedOcr.Datasets.Labels;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;

namespace FedOcr.Training.Batches;

/// <summary>A prepared image with its label. Extents are in the input's pixels.</summary>
internal sealed record Example(InputPlane Input, int[] Classes, IReadOnlyList<Extent>? Extents = null)
{
    /// <summary>Other readings that count as right.</summary>
    public int[][] Also { get; init; } = [];

    /// <summary>
    /// With its readings in the order of the image's columns. A label made from boxes is in that order already.
    /// </summary>
    public Example AsShown(TextOrder order)
    {
        if (Extents is not null)
        {
            return this;
        }

        int[][] readings = [.. Also.Prepend(Classes).SelectMany(order.Shown)];
        return this with { Classes = readings[0], Also = readings[1..] };
    }
}
