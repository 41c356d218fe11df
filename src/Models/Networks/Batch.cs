using System.Runtime.InteropServices;
using FedOcr.Datasets.Labels;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using static TorchSharp.torch;

namespace FedOcr.Models.Networks;

/// <summary>A prepared image with its label. Extents are in the input's pixels.</summary>
internal sealed record Example(InputPlane Input, int[] Classes, IReadOnlyList<Extent>? Extents = null)
{
    /// <summary>Other readings that count as right.</summary>
    public int[][] Also { get; init; } = [];
}

/// <summary>
/// Examples as one tensor. Lines of fixed width are stacked. Lines of any width are laid end to end in one strip,
/// which spends nothing on padding short lines to the longest.
/// </summary>
internal sealed class Batch
{
    // libtorch compiles and keeps kernels for each input shape, so a strip's width is rounded up to few sizes.
    private const int StripColumnsStep = 64;

    private readonly int[] _offsets;
    private readonly int _rows;
    private readonly int _width;

    public Batch(ModelSpec spec, IReadOnlyList<Example> examples)
    {
        Examples = examples;
        int columnWidth = spec.Architecture.ColumnWidth;
        Columns = [.. examples.Select(example => example.Input.Width / columnWidth)];
        FirstColumns = new int[examples.Count];
        int next = 0;
        for (int i = 0; i < examples.Count; i++)
        {
            FirstColumns[i] = next;
            next += (examples[i].Input.Width + columnWidth - 1) / columnWidth;
        }

        bool stacked = spec.Architecture.Preparation.Width is not null;
        _rows = stacked ? examples.Count : 1;
        _width = spec.Architecture.Preparation.Width ?? (next + StripColumnsStep - 1) / StripColumnsStep * StripColumnsStep * columnWidth;
        _offsets = [.. FirstColumns.Select(column => column * columnWidth * (stacked ? Height : 1))];
    }

    public IReadOnlyList<Example> Examples { get; }

    /// <summary>Where each example starts among the rows of <see cref="Flatten"/>.</summary>
    public int[] FirstColumns { get; }

    public int[] Columns { get; }

    private int Height => Examples[0].Input.Height;

    /// <summary>[batch, classes, 1, columns] to [all columns, classes].</summary>
    public static Tensor Flatten(Tensor logits) => logits.permute(0, 2, 3, 1).reshape(-1, logits.shape[1]);

    public Tensor Images()
    {
        Tensor images = zeros(_rows, 1, Height, _width);
        Span<float> pixels = MemoryMarshal.Cast<byte, float>(images.bytes);
        foreach (var (i, (input, _, _)) in Examples.Index())
        {
            for (int y = 0; y < Height; y++)
            {
                input.Values.AsSpan(y * input.Width, input.Width).CopyTo(pixels[(_offsets[i] + (y * _width))..]);
            }
        }

        return images;
    }
}
