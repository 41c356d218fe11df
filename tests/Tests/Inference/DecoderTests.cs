using System.Text.RegularExpressions;
using CsCheck;
using FedOcr.Inference;
using FedOcr.Inference.Decoding;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Tests.Inference;

public sealed class DecoderTests
{
    private static readonly Alphabet Letters = new("1a");

    private static readonly Gen<string> Patterns = Gen.Recursive<string>(
        (depth, inner) =>
        {
            var atom = Gen.OneOf("1", "a", @"\d", ".", "[^1]", "[1a]", @"\p{L}");
            return depth >= 3
                ? atom
                : Gen.OneOf(
                    atom,
                    Gen.Select(inner, inner, (left, right) => left + right),
                    Gen.Select(inner, inner, (left, right) => $"({left}|{right})"),
                    Gen.Select(inner, Gen.OneOf("?", "*", "+", "{2}", "{0,2}", "{1,}"), (body, repeat) =>
                        $"(?:{body}){repeat}"
                    )
                );
        }
    );

    [Fact]
    public void Probability_OfAText_IsTheSumOverItsPaths() =>
        ForAll(
            Gen.Select(Scores(5), Gen.Bool),
            (sample) =>
            {
                var (scores, mergeRuns) = sample;
                foreach (var text in Paths(scores).GroupBy(path => Letters.Decode(Alignments.Spell(path, mergeRuns))))
                {
                    Assert.Equal(
                        text.Sum(path => Likelihood(scores, path)),
                        Alignments.Probability(scores, Letters.Encode(text.Key), mergeRuns),
                        1e-6
                    );
                }
            },
            count: 40
        );

    [Fact]
    public void BeamSearch_WideEnough_FindsTheLikeliestText() =>
        ForAll(Scores(5), scores =>
            Assert.Equal(
                Paths(scores).Max(path => Alignments.Probability(scores, Alignments.Spell(path, true), true)),
                Alignments.Probability(scores, BeamSearch.Decode(scores, width: 100), true),
                1e-6
            )
        );

    [Fact]
    public void PatternSearch_MatchesBruteForceWithDotNetsRegex() =>
        ForAll(
            Gen.Select(Scores(5), Patterns, Gen.Bool),
            sample =>
            {
                var (scores, pattern, mergeRuns) = sample;
                var regex = new Regex($"^(?:{pattern})$");
                bool Fits(int[] path) => regex.IsMatch(Letters.Decode(Alignments.Spell(path, mergeRuns)));

                int[]? found = PatternSearch.BestPath(scores, Pattern.Compile(pattern, Letters), mergeRuns);

                Assert.True(found is null || Fits(found), pattern);
                Assert.Equal(
                    Paths(scores).Where(Fits).Select(path => Likelihood(scores, path)).DefaultIfEmpty().Max(),
                    found is null ? 0 : Likelihood(scores, found),
                    1e-9
                );
            },
            count: 400
        );

    [Fact]
    public void CutDecoder_MatchesBruteForce() => ForAll(Gen.Select(Scores(12), Gen.Int[2, 3], Gen.Int[0, 3]), sample =>
        {
            var (scores, least, extra) = sample;
            var decoder = new CutDecoder(least, least + extra);
            double Score(int left, int right) =>
                Enumerable
                    .Range(left + 1, right - left - 1)
                    .Max(column => Math.Max(scores[column][1], scores[column][2]))
                + ((scores[left][0] + scores[right][0]) / 2.0);
            IEnumerable<(double Sum, int Cells)> Layouts(int from) =>
                [
                    (0, 0),
                    .. from left in Enumerable.Range(@from, scores.Columns - @from)
                    from right in Enumerable.Range(left + least, extra + 1)
                    where right < scores.Columns
                    from rest in Layouts(right)
                    select (Score(left, right) + rest.Sum, rest.Cells + 1),
                ];

            var cells = decoder.Decode(scores);

            Assert.Equal(
                Layouts(0).Max(layout => decoder.Worth(layout.Sum, layout.Cells)),
                decoder.Worth(cells.Sum(cell => Score(cell.Left, cell.Right)), cells.Count),
                1e-6
            );
            Assert.All(cells, cell => Assert.InRange(cell.Right - cell.Left, least, least + extra));
            Assert.All(cells.Zip(cells.Skip(1)), pair => Assert.True(pair.First.Right <= pair.Second.Left));
        });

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

    private static IEnumerable<int[]> Paths(ColumnScores scores) =>
        Enumerable
            .Range(0, (int)Math.Pow(3, scores.Columns))
            .Select(code =>
                Enumerable.Range(0, scores.Columns).Select(column => code / (int)Math.Pow(3, column) % 3).ToArray()
            );

    private static double Likelihood(ColumnScores scores, int[] path) =>
        path.Select((symbol, column) => (double)scores[column][symbol]).Aggregate((a, b) => a * b);
}
