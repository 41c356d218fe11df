namespace FedOcr.Inference.Imaging;

/// <summary>Sixteen-bit grey levels with their opacity, gathered one sample at a time.</summary>
/// <param name="width">In pixels.</param>
/// <param name="height">In pixels.</param>
/// <param name="colours">1 for grey, or 3 for red, green and blue. The channel after them is opacity.</param>
/// <param name="hasAlpha">Whether opacity is heeded.</param>
internal sealed class DeepImage(int width, int height, int colours, bool hasAlpha)
{
    // A band this wide keeps 64 of its levels in the high byte alone.
    private const int WideBand = 1 << 14;

    private readonly int[] _weights = colours == 1 ? [256] : [77, 150, 29];
    private readonly ushort[] _levels = new ushort[width * height];
    private readonly byte[]? _clearness = hasAlpha ? new byte[width * height] : null;

    public void Add(int index, int channel, int sample)
    {
        if (channel < colours)
        {
            _levels[index] += (ushort)((sample * _weights[channel]) >> 8);
        }
        else if (channel == colours && _clearness is not null)
        {
            _clearness[index] = (byte)(255 - (sample >> 8));
        }
    }

    public void MakeClear(int index) => Add(index, colours, 0);

    /// <summary>For colours that were stored multiplied by their opacity.</summary>
    public void Unpremultiply()
    {
        for (int i = 0; i < _clearness?.Length; i++)
        {
            int alpha = Math.Max(1, 255 - _clearness[i]);
            _levels[i] = (ushort)Math.Min(ushort.MaxValue, _levels[i] * 255 / alpha);
        }
    }

    /// <summary>For samples of eight bits or fewer, which were added as high bytes.</summary>
    public GrayImage ToGrey() => Mapped(level => (level + 128) >> 8);

    /// <summary>Spreads a narrow band of levels, as sensors give, over the whole grey range.</summary>
    public GrayImage ToStretchedGrey()
    {
        var (low, high) = Band();
        int span = high - low;
        if (span is <= 0 or >= WideBand)
        {
            return Mapped(level => level >> 8);
        }

        return Mapped(level => (((level - low) * 255) + (span / 2)) / span);
    }

    // A sensor's dead or hot pixel must not widen the band. It is far from the rest, and a median of three removes it.
    private (int Low, int High) Band()
    {
        var (low, high) = (int.MaxValue, 0);
        var (steadyLow, steadyHigh) = (int.MaxValue, 0);
        var (older, old) = (0, 0);
        int seen = 0;
        for (int i = 0; i < _levels.Length; i++)
        {
            if (_clearness?[i] == 255)
            {
                continue;
            }

            int level = _levels[i];
            (low, high) = (Math.Min(low, level), Math.Max(high, level));
            seen++;
            if (seen >= 3)
            {
                int median = Math.Clamp(level, Math.Min(older, old), Math.Max(older, old));
                (steadyLow, steadyHigh) = (Math.Min(steadyLow, median), Math.Max(steadyHigh, median));
            }

            (older, old) = (old, level);
        }

        int reach = steadyHigh - steadyLow;
        return reach <= 0 ? (low, high) : (Math.Max(low, steadyLow - reach), Math.Min(high, steadyHigh + reach));
    }

    private GrayImage Mapped(Func<int, int> greyOf)
    {
        byte[] grey = new byte[_levels.Length];
        for (int i = 0; i < grey.Length; i++)
        {
            grey[i] = (byte)Math.Clamp(greyOf(_levels[i]), 0, 255);
        }

        if (_clearness is not null)
        {
            uint[] rgba = new uint[grey.Length];
            for (int i = 0; i < rgba.Length; i++)
            {
                rgba[i] = (grey[i] * 0x010101u) | ((255u - _clearness[i]) << 24);
            }

            Colours.ToGrey(rgba, grey);
        }

        return new GrayImage(width, height, grey);
    }
}
