using System.Globalization;
using System.Text;

namespace FedOcr.Inference.Decoding;

/// <summary>How a character takes part in the order of a line (Unicode Standard Annex 9).</summary>
internal enum BidiClass
{
    Neutral,
    LeftToRight,
    RightToLeft,
    ArabicLetter,
    EuropeanNumber,
    ArabicNumber,
    Sign,
    Unit,
    Separator,

    /// <summary>Goes wherever the character before it goes.</summary>
    Mark,
}

/// <summary>.NET does not expose the classes, so they are worked out from blocks and categories.</summary>
internal static class BidiClasses
{
    public static bool IsRightToLeft(this BidiClass kind) => kind is BidiClass.RightToLeft or BidiClass.ArabicLetter;

    public static bool IsLetter(this BidiClass kind) => kind == BidiClass.LeftToRight || kind.IsRightToLeft();

    public static BidiClass Of(Rune character)
    {
        UnicodeCategory category = Rune.GetUnicodeCategory(character);
        if (category is UnicodeCategory.NonSpacingMark or UnicodeCategory.EnclosingMark or UnicodeCategory.Format)
        {
            return BidiClass.Mark;
        }

        return character.Value switch
        {
            (>= '0' and <= '9') or (>= 0x6F0 and <= 0x6F9) or (>= 0xFF10 and <= 0xFF19) => BidiClass.EuropeanNumber,
            '¹' or '²' or '³' or '⁰' or (>= '⁴' and <= '⁹') or (>= '₀' and <= '₉') => BidiClass.EuropeanNumber,
            (>= 0x660 and <= 0x669) or 0x66B or 0x66C => BidiClass.ArabicNumber,
            '+' or '-' or '−' => BidiClass.Sign,
            '#' or '%' or '°' or '±' or (>= '‰' and <= '‴') or 0x609 or 0x60A or 0x66A => BidiClass.Unit,
            ',' or '.' or '/' or ':' or '⁄' or 0xA0 or 0x60C or 0x202F => BidiClass.Separator,
            0xFD3E or 0xFD3F => BidiClass.Neutral,
            (>= 0x590 and <= 0x5FF) or (>= 0x7C0 and <= 0x85F) or (>= 0xFB1D and <= 0xFB4F) => BidiClass.RightToLeft,
            (>= 0x10800 and <= 0x10FFF) or (>= 0x1E800 and <= 0x1EFFF) => BidiClass.RightToLeft,
            (>= 0x600 and <= 0x8FF) or (>= 0xFB50 and <= 0xFDFF) or (>= 0xFE70 and <= 0xFEFC) => BidiClass.ArabicLetter,
            _ when category == UnicodeCategory.CurrencySymbol => BidiClass.Unit,
            _ when category is UnicodeCategory.SpacingCombiningMark or UnicodeCategory.LetterNumber =>
                BidiClass.LeftToRight,
            _ => Rune.IsLetterOrDigit(character) ? BidiClass.LeftToRight : BidiClass.Neutral,
        };
    }
}
