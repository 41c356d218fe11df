using System.Text.RegularExpressions;
using CsCheck;
using FedOcr.Inference;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Tests.Inference;

public sealed class DecoderTests
{
    private static readonly Alphabet Letters = new("1a");

    private static readonly Gen<string> Patterns = Gen.Recursive<string>(PatternsAt);

    [Fact]
    public void Probability_OfAText_IsTheSumOverItsPaths()
    {
        static void Check((ColumnScores, bool) sample)
        {
            var (scores, mergeRuns) = sample;
            foreach (var paths in Paths(scores).GroupBy(path => Letters.Decode(Alignments.Spell(path, mergeRuns))))
            {
                double summed = paths.Sum(path => Likelihood(scores, path));
                Assert.Equal(summed, Alignments.Probability(scores, Letters.Encode(paths.Key), mergeRuns), 1e-6);
            }
        }

        ForAll(Gen.Select(Scores(5), Gen.Bool), Check, count: 40);
    }

    [Fact]
    public void BeamSearch_WideEnough_FindsTheLikeliestText()
    {
        ForAll(Scores(5), scores =>
        {
            double ProbabilityOf(int[] text) => Alignments.Probability(scores, text, mergeRuns: true);
            double highest = Paths(scores).Max(path => ProbabilityOf(Alignments.Spell(path, mergeRuns: true)));

            Assert.Equal(highest, ProbabilityOf(BeamSearch.Decode(scores, width: 100)), 1e-6);
        });
    }

    [Fact]
    public void PatternSearch_MatchesBruteForceWithDotNetsRegex()
    {
        static void Check((ColumnScores, string, bool) sample)
        {
            var (scores, pattern, mergeRuns) = sample;
            var regex = new Regex($"^(?:{pattern})$");
            bool Fits(int[] path) => regex.IsMatch(Letters.Decode(Alignments.Spell(path, mergeRuns)));
            double highest = Paths(scores).Where(Fits).Select(path => Likelihood(scores, path)).DefaultIfEmpty().Max();

            int[]? found = PatternSearch.BestPath(scores, Pattern.Compile(pattern, Letters), mergeRuns);

            Assert.True(found is null || Fits(found), pattern);
            Assert.Equal(highest, found is null ? 0 : Likelihood(scores, found), 1e-9);
        }

        ForAll(Gen.Select(Scores(5), Patterns, Gen.Bool), Check, count: 400);
    }

    [Fact]
    public void CutDecoder_MatchesBruteForce()
    {
        ForAll(Gen.Select(Scores(12), Gen.Int[2, 3], Gen.Int[0, 3]), sample =>
        {
            var (scores, least, extra) = sample;
            var decoder = new CutDecoder(least, least + extra);
            double highest = Layouts(scores, decoder, start: 0).Max(layout => decoder.Worth(layout.Sum, layout.Cells));

            var cells = decoder.Decode(scores);

            double sum = cells.Sum(cell => CellScore(scores, cell.Left, cell.Right));
            Assert.Equal(highest, decoder.Worth(sum, cells.Count), 1e-6);
            Assert.All(cells, cell => Assert.InRange(cell.Right - cell.Left, least, least + extra));
            Assert.All(cells.Zip(cells.Skip(1)), pair => Assert.True(pair.First.Right <= pair.Second.Left));
        });
    }

    [Fact]
    public void Pattern_WithoutSpaces_TakesASpaceForAGap()
    {
        // Classes: blank, space, 1, 7. The middle column is surely a space, and otherwise more a 7 than a blank.
        var scores = new ColumnScores([0, 0, 1, 0, 0.01f, 0.9f, 0, 0.09f, 0, 0, 1, 0], 4);
        Reading reading = new TextDecoder(Spec(alphabet: " 17"), new ReadOptions { Pattern = @"\d+" }).Decode(scores);
        Assert.Equal(("11", 0.91), (reading.Text, Math.Round(reading.Confidence, 2)));
    }

    [Fact]
    public void Pool_TakesTheReadingThatTheViewsAgreeOn()
    {
        // One column, with the classes blank, 1 and 7.
        var decoder = new TextDecoder(Spec(alphabet: "17"));
        var first = new ColumnScores([0.2f, 0.45f, 0.35f], 3);
        Reading pooled = decoder.Pool(first, decoder.Decode(first), [new([0.05f, 0.1f, 0.85f], 3), new([1, 0, 0], 3)]);
        Assert.Equal(("7", 0.4), (pooled.Text, Math.Round(pooled.Confidence, 3)));
    }

    [Theory]
    [InlineData(@"\d{5", "no text in the model's alphabet")]
    [InlineData("[0-", "Correct the regular expression")]
    [InlineData(@"(\d)\1", "back-reference")]
    [InlineData("(?=1)1", "look-around")]
    [InlineData("((1{99}){99}){99}", "too many")]
    [InlineData("(((){999}){999}){999}", "too many")]
    [InlineData("[1a]*1[1a]{20}", "too many")]
    public void Pattern_ThatCannotWork_IsRefusedWithTheCause(string pattern, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Pattern.Compile(pattern, Letters)).Message);

    private static Gen<ColumnScores> Scores(int maxColumns) =>
        Gen.Int[1, maxColumns]
            .SelectMany(columns => Gen.Int[0, 400].Array[3 * columns])
            .Select(logits => ColumnScores.FromLogits([.. logits.Select(logit => logit / 100f)], 3));

    private static Gen<string> PatternsAt(int depth, Gen<string> inner)
    {
        var atom = Gen.OneOf("1", "a", @"\d", ".", "[^1]", "[1a]", @"\p{L}");
        if (depth >= 3)
        {
            return atom;
        }

        var repeats = Gen.OneOf("?", "*", "+", "{2}", "{0,2}", "{1,}");
        var sequence = Gen.Select(inner, inner, (left, right) => left + right);
        var choice = Gen.Select(inner, inner, (left, right) => $"({left}|{right})");
        var repeated = Gen.Select(inner, repeats, (body, repeat) => $"(?:{body}){repeat}");
        return Gen.OneOf(atom, sequence, choice, repeated);
    }

    // Every way to place cells from that column on.
    private static IEnumerable<(double Sum, int Cells)> Layouts(ColumnScores scores, CutDecoder decoder, int start)
    {
        yield return (0, 0);
        for (int left = start; left < scores.Columns; left++)
        {
            int farthest = Math.Min(left + decoder.MaxWidth, scores.Columns - 1);
            for (int right = left + decoder.MinWidth; right <= farthest; right++)
            {
                foreach (var (sum, cells) in Layouts(scores, decoder, right))
                {
                    yield return (CellScore(scores, left, right) + sum, cells + 1);
                }
            }
        }
    }

    private static double CellScore(ColumnScores scores, int left, int right)
    {
        IEnumerable<int> inside = Enumerable.Range(left + 1, right - left - 1);
        float character = inside.Max(column => Math.Max(scores[column][1], scores[column][2]));
        return character + ((scores[left][0] + scores[right][0]) / 2.0);
    }

    // Every choice among three classes for each column, counted in base 3.
    private static IEnumerable<int[]> Paths(ColumnScores scores)
    {
        for (int code = 0; code < Math.Pow(3, scores.Columns); code++)
        {
            yield return [.. Enumerable.Range(0, scores.Columns).Select(column => code / (int)Math.Pow(3, column) % 3)];
        }
    }

    private static double Likelihood(ColumnScores scores, int[] path) =>
        path.Select((symbol, column) => (double)scores[column][symbol]).Aggregate((a, b) => a * b);
}
