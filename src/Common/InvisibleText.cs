using System.Text.RegularExpressions;

namespace FedOcr.Common;

/// <summary>Characters that leave no ink, which no model can learn from a picture.</summary>
internal static partial class InvisibleText
{
    // Unicode's control, format and default-ignorable characters, less white space and the number signs that print.
    private const string BasicPlane =
        @"[\p{Cc}\p{Cf}\u034F\u115F\u1160\u17B4\u17B5\u180B-\u180F\u2065\u3164\uFE00-\uFE0F\uFFA0\uFFF0-\uFFFC"
        + @"-[\t\n\v\f\r\u0085\u0600-\u0605\u06DD\u070F\u0890\u0891\u08E2]]";

    private const string HigherPlanes =
        @"[\uDB40-\uDB43][\uDC00-\uDFFF]|\uD80D[\uDC30-\uDC3F]|\uD82F[\uDCA0-\uDCA3]|\uD834[\uDD73-\uDD7A]";

    /// <summary>Drops the invisible characters, and writes each kind of space as the plain one.</summary>
    public static string Removed(string text) => OtherSpace().Replace(Invisible().Replace(text, ""), " ");

    [GeneratedRegex(BasicPlane + "|" + HigherPlanes)]
    private static partial Regex Invisible();

    [GeneratedRegex(@"[\p{Zs}\u2800-[ ]]")]
    private static partial Regex OtherSpace();
}
