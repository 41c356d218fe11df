using System.Text;
using FedOcr.Common;
using SkiaSharp;

namespace FedOcr.Datasets.Synthesis.Glyphs;

/// <summary>
/// Our own characters as centre lines on a grid of 5 by 7 points, for pens and dot matrices to follow.
/// </summary>
internal static class Skeletons
{
    private const string Ring = "10 30 41 45 36 16 05 01 10";

    // A point is its column and row. A comma lifts the pen, and a bar starts another form of the same character.
    private static readonly Dictionary<char, string> Forms = new()
    {
        ['0'] = $"{Ring}|{Ring}|{Ring},05 41|20 31 42 44 35 26 15 04 02 11 20",
        ['1'] = "11 20 26,16 36|20 26|02 20 26",
        ['2'] = "01 10 30 41 42 06 46|01 10 30 41 42 33 23 05 06 46",
        ['3'] = "01 10 30 41 42 33 23,33 44 45 36 16 05|00 40 22 44 45 36 16 05",
        ['4'] = "36 30 03 04 44|00 03 43,30 36|20 04 44,32 36",
        ['5'] = "40 00 02 32 43 45 36 16 05|40 00 03 12 32 43 45 36 06",
        ['6'] = "30 20 02 05 16 36 45 44 33 03|41 30 10 01 05 16 36 45 44 33 13 04",
        ['7'] = "00 40 41 14 16|01 00 40 26|00 40 16,13 43",
        ['8'] = "13 02 01 10 30 41 42 33 13 04 05 16 36 45 44 33|41 30 10 01 02 44 45 36 16 05 04 42 41",
        ['9'] = "43 13 02 01 10 30 41 44 26 16|42 33 13 02 01 10 30 41 45 36 16 05|41 30 10 01 02 13 33 42,41 36",
        ['A'] = "06 02 20 42 46,04 44|06 20 46,14 34",
        ['B'] = "03 33 42 41 30 00 06 36 45 44 33",
        ['C'] = "41 30 10 01 05 16 36 45",
        ['D'] = "00 06 26 44 42 20 00",
        ['E'] = "40 00 06 46,03 33",
        ['F'] = "40 00 06,03 33",
        ['G'] = "41 30 10 01 05 16 46 43 23",
        ['H'] = "00 06,40 46,03 43",
        ['I'] = "10 30,20 26,16 36",
        ['J'] = "20 40,30 35 26 16 05",
        ['K'] = "00 06,40 13 46,03 13",
        ['L'] = "00 06 46",
        ['M'] = "06 00 23 40 46",
        ['N'] = "06 00,01 45,46 40",
        ['O'] = Ring,
        ['P'] = "06 00 30 41 42 33 03",
        ['Q'] = $"{Ring},24 46",
        ['R'] = "06 00 30 41 42 33 03,13 46",
        ['S'] = "41 30 10 01 02 13 33 44 45 36 16 05",
        ['T'] = "00 40,20 26",
        ['U'] = "00 05 16 36 45 40",
        ['V'] = "00 04 26 44 40|00 26 40",
        ['W'] = "00 05 16 25 36 45 40,23 25|00 16 22 36 40",
        ['X'] = "00 01 45 46,40 41 05 06",
        ['Y'] = "00 01 23 41 40,23 26",
        ['Z'] = "00 40 41 05 06 46",
        [' '] = "",
        ['#'] = "10 16,30 36,02 42,04 44",
        ['$'] = "41 11 02 13 33 44 35 05,20 26",
        ['%'] = "00 10 11 01 00,41 05,35 45 46 36 35",
        ['('] = "30 12 14 36",
        [')'] = "10 32 34 16",
        ['*'] = "21 25,02 44,04 42",
        ['+'] = "21 25,03 43",
        [','] = "25 26 17",
        ['-'] = "03 43|13 33",
        ['.'] = "26|15 25 26 16 15",
        ['/'] = "41 05|40 06",
        [':'] = "22,25",
        ['='] = "02 42,04 44",
        ['@'] = "36 16 05 01 10 30 41 44 24 22 42",
    };

    public static bool Has(Rune character) => character.IsBmp && Forms.ContainsKey((char)character.Value);

    public static SKPoint[][] Strokes(Rune character, SeededRandom random)
    {
        string form = random.Pick(Forms[(char)character.Value].Split('|'));
        return [.. form.Split(',', StringSplitOptions.RemoveEmptyEntries).Select(Points)];
    }

    private static SKPoint[] Points(string stroke) =>
        [.. stroke.Split(' ').Select(point => new SKPoint(point[0] - '0', point[1] - '0'))];
}
