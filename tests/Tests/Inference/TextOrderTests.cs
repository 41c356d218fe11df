using System.Text;
using CsCheck;
using FedOcr.Datasets.Labels;
using FedOcr.Datasets.Scoring;
using FedOcr.Inference;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.Imaging;
using FedOcr.Inference.ModelFiles;
using FedOcr.Inference.Onnx;
using FedOcr.Training.Batches;
using Decoder = FedOcr.Inference.Decoding.Decoder;

namespace FedOcr.Tests.Inference;

/// <summary>
/// Here a to d stand for Hebrew letters, x to z for Arabic ones and ^ for a mark, so that no editor reorders the cases.
/// </summary>
public sealed class TextOrderTests
{
    private const string StandIns = "abcdxyz^789";
    private const string Meant = "\u05D0\u05D1\u05D2\u05D3\u0639\u0631\u0628\u05B8\u0667\u0668\u0669";

    private static readonly string Letters = Real(StandIns) + "AB012345 .,-%()";
    private static readonly ModelSpec Mixed = Spec(alphabet: Letters);

    /// <summary>Typed, then shown from left to right. 7 to 9 stand for Arabic-Indic digits.</summary>
    public static TheoryData<string, string> Lines =>
        new()
        {
            { "abc", "cba" },
            { "abbc d", "d cbba" },
            { "ab 12.50 cd", "dc 12.50 ba" },
            { "12 ab", "ba 12" },
            { "ab 12 34", "34 12 ba" },
            { "ab 12-34", "12-34 ba" },
            { "xy 12-34", "34-12 yx" },
            { "ab 50%", "50% ba" },
            { "xy 50%", "%50 yx" },
            { "xyz 789", "789 zyx" },
            { "xy 7,889.", ".7,889 yx" },
            { "ab AB 12 cd", "dc AB 12 ba" },
            { "ab AB-12", "AB-12 ba" },
            { "xyz AB12", "AB12 zyx" },
            { "a (bc) d", "d (cb) a" },
            { "ab (AB)", "(AB) ba" },
            { "1) ab", "ba (1" },
            { "a^bc^", "c^ba^" },
            { "AB ab BA", "AB ba BA" },
            { "AB-12 34", "AB-12 34" },
            { "12 34", "12 34" },
        };

    [Theory]
    [MemberData(nameof(Lines))]
    public void Label_IsTaught_InTheOrderOfTheImage(string typed, string shown) =>
        Assert.Equal(Classes(shown), Taught(new Example(Plane(), Classes(typed))).Classes);

    [Theory]
    [MemberData(nameof(Lines))]
    public void Line_IsRead_InTypedOrder(string typed, string shown)
    {
        foreach (Decoder decoder in Enum.GetValues<Decoder>())
        {
            Reading reading = new TextDecoder(Mixed, new ReadOptions { Decoder = decoder }).Decode(Scores(shown));
            Assert.Equal(Real(typed), reading.Text);
        }

        var slots = new TextDecoder(Spec("geotrnet", Letters, slots: 12));
        Assert.Equal(Real(typed), slots.Decode(Scores(shown, gap: 0)).Text);
    }

    [Theory]
    [InlineData("[a-d]{2} \\d+\\.\\d+", "12.50 ba", "ab 12.50")]
    [InlineData("ab \\d+ AB", "AB 12 ba", "ab 12 AB")]
    [InlineData("AB [a-d]+", "AB ba", "AB ab")]
    [InlineData("a \\(b+c\\)", "(cbb) a", "a (bbc)")]
    [InlineData("(a\u05B8?b)+", "ba^", "a^b")]
    public void Pattern_IsWritten_InTypedOrder(string pattern, string shown, string typed)
    {
        var options = new ReadOptions { Pattern = Real(pattern).Replace(Real("\\d"), "\\d") };
        Reading reading = new TextDecoder(Mixed, options).Decode(Scores(shown));
        Assert.Equal(Real(typed), reading.Text);
        Assert.InRange(reading.Confidence, 0.9, 1);
    }

    [Fact]
    public void Pattern_ThatTurnsALetterIntoADigit_KeepsTheNumbersOrder()
    {
        ColumnScores scores = Scores("12c45 ba");
        scores[12][Classes("c")[0]] = 0.6f;
        scores[12][Classes("3")[0]] = 0.4f;
        var decoder = new TextDecoder(Mixed, new ReadOptions { Pattern = Real("ab [0-5]{5}") });
        Assert.Equal(Real("ab 12345"), decoder.Decode(scores).Text);
    }

    [Fact]
    public void SecondLook_WeighsAReading_InTheOrderOfTheImage()
    {
        var decoder = new TextDecoder(Mixed);
        Reading pooled = decoder.Pool(Scores("12 ba"), decoder.Decode(Scores("12 ba")), [Scores("12 ba")]);
        Assert.InRange(pooled.Confidence, 0.9, 1);
    }

    [Fact]
    public void Label_ThatStartsWithALatinWord_MayRunEitherWay()
    {
        Example taught = Taught(new Example(Plane(), Classes("AB ab")));
        Assert.Equal([Classes("AB ba"), Classes("ba AB")], taught.Also.Prepend(taught.Classes));
    }

    [Fact]
    public void Label_FromBoxes_IsInTheOrderOfTheImageAlready() =>
        Assert.Equal(
            Classes("ab"),
            Taught(new Example(Plane(), Classes("ab"), [new Extent(0, 8), new Extent(9, 16)])).Classes
        );

    [Fact]
    public void Label_FromBoxes_IsScoredInTypedOrder()
    {
        var label = new LabelRow("", "", Real("ba")) { Extents = [new Extent(0, 8), new Extent(9, 16)] };
        Assert.True(ScoredLine.Of(Mixed, label, new Reading(Real("ab"), 1)).IsRight);
        Assert.True(ScoredLine.Of(Mixed with { Order = null }, label, new Reading(Real("ba"), 1)).IsRight);
    }

    [Fact]
    public void Bracket_WithoutItsPartnerInTheAlphabet_KeepsItsClass()
    {
        var alphabet = new Alphabet(Real("1)a"));
        Assert.Equal(alphabet.Encode(Real("a)1")), new TextOrder(alphabet).Shown(alphabet.Encode(Real("1)a")))[0]);
    }

    [Fact]
    public void AnyLine_KeepsItsCharacters() =>
        ForAll(
            Gen.Char[Real("abx^7") + "A1 .-%"].Array[0, 12],
            characters =>
            {
                int[] shown = Mixed.Alphabet.Encode(new string(characters));
                Assert.Equal(shown.Order(), Mixed.Order!.Typed(shown).Order());
            },
            count: 1000
        );

    [Fact]
    public void Order_IsStored_OnlyForRightToLeftLetters()
    {
        Model model = Starter.For(Mixed, seed: 1);
        Assert.NotNull(ModelFile.FromBytes(ModelFile.ToBytes(model)).Spec.Order);
        Assert.NotNull(OnnxExport.Read(OnnxExport.Write(model, int8: false)).Spec.Order);
        Assert.DoesNotContain(ModelFile.Metadata(Spec(alphabet: Real("AB789"))), entry => entry.Key == "textOrder");
    }

    [Fact]
    public void Model_StoredWithoutTheOrder_ReadsAndTrainsFromLeftToRight()
    {
        byte[] file = ModelFile.ToBytes(Starter.For(Mixed with { Order = null }, seed: 1));
        Model stored = ModelFile.FromBytes(file);

        Assert.DoesNotContain("textOrder", Encoding.Latin1.GetString(file));
        Assert.Equal(file, ModelFile.ToBytes(stored));
        Assert.Equal(Real("cba"), new TextDecoder(stored.Spec).Decode(Scores("cba")).Text);
        Assert.Null(Starter.Adapt(stored, Mixed, seed: 1).Spec.Order);
    }

    private static string Real(string text) => string.Concat(text.Select(RealCharacter));

    private static char RealCharacter(char character)
    {
        int standIn = StandIns.IndexOf(character);
        return standIn >= 0 ? Meant[standIn] : character;
    }

    private static int[] Classes(string text) => Mixed.Alphabet.Encode(Real(text));

    private static InputPlane Plane() => new(32, 32, new float[32 * 32], Polarity: 1);

    private static Example Taught(Example example) => example.AsShown(Mixed.Order!);

    private static ColumnScores Scores(string shown, int gap = 2)
    {
        int[] blanks = new int[gap];
        int[] path = [.. Classes(shown).SelectMany(symbol => (int[])[.. blanks, symbol, .. blanks])];
        int classes = Mixed.Alphabet.Classes;
        float[] logits = new float[path.Length * classes];
        foreach (var (column, symbol) in path.Index())
        {
            logits[(column * classes) + symbol] = 15;
        }

        return ColumnScores.FromLogits(logits, classes);
    }
}
