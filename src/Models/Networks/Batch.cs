using System.Runtime.InteropServices;
using FedOcr.Datasets.Labels;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using static TorchSharp.torch;

namespace FedOcr.Models.Networks;

/// <summary>A prepared image with its label. Extents are in the input's pixels.</summary>
internal sealed record Example(InputPlane Input, int[] Classes, IReadOnlyList<Extent>? Extents = null)
{
    /// <summary>Other readings that count as right.</summary>
    public int[][] Also { get; init; } = [];

    /// <summary>With its readings in the order of the image's columns. A label made from boxes is in that order already.</summary>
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

/// <summary>
/// Examples as one tensor. Lines of fixed width are stacked. Lines of any width are laid end to end in one strip,
/// which spends nothing on padding short lines to the longest.
/// </summary>
internal sealed class Batch
{
    // libtorch compiles and keeps kernels for each input shape, so a strip's width is rounded up to few sizes.
    private const int StripColumnsStep = 64;
    private const int LineColumnsStep = 8;

    private readonly int[] _offsets;
    private readonly int _rows;
    private readonly int _width;
    private readonly int _stripColumns;

    public Batch(ModelSpec spec, IReadOnlyList<Example> examples)
    {
        Examples = spec.Order is { } order ? [.. examples.Select(example => example.AsShown(order))] : examples;
        int columnWidth = spec.Architecture.ColumnWidth;
        Columns = [.. examples.Select(example => example.Input.Width / columnWidth)];
        FirstColumns = new int[examples.Count];
        int next = 0;
        for (int i = 0; i < examples.Count; i++)
        {
            FirstColumns[i] = next;
            next += (examples[i].Input.Width + columnWidth - 1) / columnWidth;
        }

        bool stacked = spec.Preparation.Width is not null;
        _stripColumns = stacked ? 0 : (next + StripColumnsStep - 1) / StripColumnsStep * StripColumnsStep;
        _rows = stacked ? examples.Count : 1;
        _width = spec.Preparation.Width ?? _stripColumns * columnWidth;
        _offsets = [.. FirstColumns.Select(column => column * columnWidth * (stacked ? Height : 1))];
    }

    public IReadOnlyList<Example> Examples { get; }

    /// <summary>Where each example starts among the rows of <see cref="Flatten"/>.</summary>
    public int[] FirstColumns { get; }

    public int[] Columns { get; }

    public bool IsStrip => _stripColumns > 0;

    private int Height => Examples[0].Input.Height;

    /// <summary>[batch, classes, 1, columns] to [all columns, classes].</summary>
    public static Tensor Flatten(Tensor logits) => logits.permute(0, 2, 3, 1).reshape(-1, logits.shape[1]);

    /// <summary>[all columns, values] to [columns, lines, values]. A short line repeats its last column, which is margin.</summary>
    public Tensor ToLines(Tensor flat)
    {
        int lines = Examples.Count;
        long[] columns = new long[(Columns.Max() + LineColumnsStep - 1) / LineColumnsStep * LineColumnsStep * lines];
        for (int i = 0; i < columns.Length; i++)
        {
            columns[i] = FirstColumns[i % lines] + Math.Min(i / lines, Columns[i % lines] - 1);
        }

        return flat.index_select(0, tensor(columns)).view(-1, lines, flat.shape[1]);
    }

    /// <summary>Undoes <see cref="ToLines"/>, and gives [1, values, 1, all columns].</summary>
    public Tensor ToStrip(Tensor lines)
    {
        long[] sources = new long[_stripColumns];
        for (int line = 0; line < Examples.Count; line++)
        {
            for (int column = 0; column < Columns[line]; column++)
            {
                sources[FirstColumns[line] + column] = (column * Examples.Count) + line;
            }
        }

        return lines.reshape(-1, lines.shape[2]).index_select(0, tensor(sources)).view(1, 1, _stripColumns, -1).permute(0, 3, 1, 2);
    }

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
