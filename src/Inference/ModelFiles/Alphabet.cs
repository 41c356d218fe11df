using System.Text;

namespace FedOcr.Inference.ModelFiles;

/// <summary>
/// The characters a model can read, in code point order. Class 0 is the blank; the characters follow from 1.
/// </summary>
internal sealed class Alphabet
{
    public const int Blank = 0;
    public const int MaxSize = 1000;

    private readonly Rune[] _characters;

    public Alphabet(string characters)
    {
        _characters = [.. Composed(characters).EnumerateRunes().Distinct().Order()];
        if (_characters.Length is 0 or > MaxSize)
        {
            throw new InputException($"the alphabet has {_characters.Length} characters. It must have 1 to {MaxSize}.");
        }

        if (_characters.Any(Rune.IsControl))
        {
            throw new InputException("the alphabet holds a tab, line break or other control character. Remove it.");
        }
    }

    public IReadOnlyList<Rune> Characters => _characters;

    public int Classes => _characters.Length + 1;

    /// <summary>Writes an accented letter as one character, whichever way it was encoded.</summary>
    public static string Composed(string text)
    {
        try
        {
            return text.Normalize(NormalizationForm.FormC);
        }
        catch (ArgumentException e)
        {
            throw new InputException("the text is not valid Unicode. Save it as UTF-8.", e);
        }
    }

    /// <summary>The character's class, or <see cref="Blank"/> if the alphabet lacks it.</summary>
    public int ClassOf(Rune character) => Math.Max(Blank, Array.BinarySearch(_characters, character) + 1);

    public int[] Encode(string text) => [.. text.EnumerateRunes().Select(ClassOf)];

    public string Decode(IEnumerable<int> classes) =>
        string.Concat(classes.Select(index => _characters[index - 1].ToString()));

    public override string ToString() => string.Concat(_characters.Select(character => character.ToString()));
}
