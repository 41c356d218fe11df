namespace FedOcr.Inference.Decoding;

/// <summary>How a network's scores become text.</summary>
public enum Decoder
{
    /// <summary>
    /// Takes the likeliest class of each column. The fastest, and nearly always as good as <see cref="Beam"/>.
    /// </summary>
    Greedy,

    /// <summary>Sums over alignments and keeps the likeliest texts. Helps when characters are faint.</summary>
    Beam,

    /// <summary>
    /// Cuts the line into characters of limited width by dynamic programming. For models trained with the gap pin.
    /// </summary>
    Dp,
}
