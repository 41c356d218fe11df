namespace FedOcr.Protocol;

/// <summary>Job and device names. They are free text, so whatever shows one must escape it.</summary>
internal static class Names
{
    public const int MaxLength = 64;

    public static bool IsValid(string name) =>
        name.Length is > 0 and <= MaxLength
        && name == name.Trim()
        && name.Any(character => character != '.')
        && !name.Any(character => char.IsControl(character) || character is '/' or '\\');

    public static string Check(string name, string setting)
    {
        if (!IsValid(name))
        {
            throw new RefusalException(
                Refusal.Invalid,
                $"{setting} must have 1 to {MaxLength} characters, with no slash, "
                    + "control character or space at either end."
            );
        }

        return name;
    }
}
