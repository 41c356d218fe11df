using CsCheck;
using FedOcr.Aggregation.Compression;
using FedOcr.Aggregation.Privacy;
using FedOcr.Aggregation.Robust;
using FedOcr.Common;

namespace FedOcr.Tests.Aggregation;

public sealed class ProtectionTests
{
    private static readonly float[][] Deltas =
    [
        [1, 10],
        [2, 20],
        [6, 30],
        [3, 90],
        [-100, 900],
    ];

    private static readonly Gen<float[]> AnyDelta = Gen.Select(Gen.Int[1, 700], Gen.ULong, (length, seed) =>
    {
        var random = new SeededRandom(seed);
        return Enumerable
            .Range(0, length)
            .Select(_ => random.Chance(0.1) ? 0 : random.Gaussian() * MathF.Exp(random.Within(5)))
            .ToArray();
    });

    [Fact]
    public void Median_TakesTheMiddleOfEachWeight()
    {
        Assert.Equal([2, 30], TrimmedMean.Median(Deltas));
        Assert.Equal([2.5f, 25], TrimmedMean.Median(Deltas[..4]));
    }

    [Fact]
    public void TrimmedMean_DropsBothEnds() =>
        Assert.Equal([(1 + 2 + 3) / 3f, (20 + 30 + 90) / 3f], TrimmedMean.Of(Deltas, 1));

    [Fact]
    public void MultiKrum_LeavesOutTheRemoteDelta() =>
        Assert.Equal([12 / 4f, 150 / 4f], MultiKrum.Of(Deltas, attackers: 1));

    [Fact]
    public void RobustRules_IgnoreOrder_AndKeepTwoAttackersOfSevenOut() =>
        ForAll(Gen.Select(Gen.ULong, Gen.Int[3, 37]), sample =>
        {
            var (seed, exponent) = sample;
            var random = new SeededRandom(seed);
            float[] Delta(float scale) => [.. Enumerable.Range(0, 20).Select(_ => random.Within(scale))];
            float attack = MathF.Pow(10, exponent);
            float[][] deltas = [.. Enumerable.Range(0, 7).Select(device => Delta(device < 2 ? attack : 1))];

            Func<float[][], float[]>[] rules =
            [
                TrimmedMean.Median,
                all => TrimmedMean.Of(all, 2),
                all => MultiKrum.Of(all, 2),
            ];
            foreach (var rule in rules)
            {
                Assert.Equal(rule(deltas), rule(random.Shuffled(deltas)));
                Assert.All(rule(deltas), value => Assert.InRange(value, -1, 1));
            }
        });

    [Theory]
    [InlineData(1, 0.6f)]
    [InlineData(1e37f, 0.6f)]
    [InlineData(0.1f, 0.3f)]
    public void Clip_ShortensOnlyWhatIsTooLong(float scale, float expected)
    {
        float[] delta = [3 * scale, 4 * scale];
        Norms.Clip(delta, 1);
        Assert.Equal(expected, delta[0], 1e-6f);
    }

    [Fact]
    public void Int8_KeepsItsErrorBound() => ForAll(AnyDelta, delta =>
        {
            float[][] errors = [.. ErrorsOf(new Int8Codec(), delta).Chunk(Int8Codec.BlockLength)];
            foreach (var (index, block) in delta.Chunk(Int8Codec.BlockLength).Index())
            {
                Assert.InRange(errors[index].Max(), 0, 1.001 * block.Max(Math.Abs) / 254);
            }
        });

    [Fact]
    public void TopK_LosesNothingLargerThanItsSmallestKeptValue() => ForAll(AnyDelta, delta =>
        {
            float[] sizes = [.. delta.Select(Math.Abs).OrderDescending()];
            float bound = Math.Max(sizes[sizes.Length / 10], sizes[0] / 253);
            Assert.InRange(ErrorsOf(new TopKCodec(0.1), delta).Max(), 0, bound);
        });

    [Fact]
    public void Codecs_GivenAnyBytes_DecodeTheRightLengthOrNothing() =>
        ForAll(
            Gen.Select(Gen.Byte.Array[0, 30], Gen.Int[0, 20]),
            sample =>
            {
                var (bytes, weights) = sample;
                DeltaCodec[] codecs = [new(), new Int8Codec(), new TopKCodec(0.1)];
                Assert.All(codecs, codec => Assert.Equal(weights, codec.Decode(bytes, weights)?.Length ?? weights));
            },
            count: 2000
        );

    [Fact]
    public void ErrorFeedback_SendsASmallValueOnceItHasAddedUp_AndRepeatsARoundAlike()
    {
        var codec = new TopKCodec(0.5);
        var encoder = new ErrorFeedback();
        int[] SentIn(int round)
        {
            float[] sent = codec.Decode(encoder.Encode(codec, [5, 2], round), weights: 2)!;
            return Array.ConvertAll(sent, value => (int)MathF.Round(value));
        }

        Assert.Equal([5, 0], SentIn(round: 1));
        Assert.Equal([5, 0], SentIn(round: 2));
        Assert.Equal([5, 0], SentIn(round: 2));
        Assert.Equal([0, 6], SentIn(round: 3));
    }

    [Theory]
    [InlineData(0.0042667, 1.1, 14_062, 2.60)]
    [InlineData(0.01, 1.0, 1000, 2.11)]
    public void Epsilon_MatchesKnownBounds(double rate, double noise, int rounds, double known) =>
        Assert.InRange(RenyiAccountant.Epsilon(rate, noise, rounds, 1e-5) / known, 0.98, 1.02);

    [Fact]
    public void DerivedNoise_UsesUpTheBudgetAndNoMore() =>
        ForAll(
            Gen.Select(Gen.Int[1, 100], Gen.Int[1, 100], Gen.Int[1, 5000]),
            sample =>
            {
                var (tenths, percent, rounds) = sample;
                double epsilon = tenths / 10.0;
                double rate = percent / 100.0;

                double noise = RenyiAccountant.NoiseFor(epsilon, rate, rounds, 1e-5);
                double spent = RenyiAccountant.Epsilon(rate, noise, rounds, 1e-5);
                Assert.InRange(spent / epsilon, 0.95, 1);
            },
            count: 20
        );

    // The source cannot be seeded, so each range is more than eight standard errors wide on either side.
    [Fact]
    public void NoiseAndSampling_HaveTheirStatedDistributions()
    {
        double[] noise = SecretRandom.WithNoise(new double[100_000], deviation: 3);
        Assert.InRange(noise.Average(), -0.1, 0.1);
        Assert.InRange(noise.Count(value => Math.Abs(value) < 3), 67_000, 69_500);
        Assert.InRange(SecretRandom.PoissonSample(noise, 0.2).Length, 18_900, 21_100);
    }

    private static IEnumerable<float> ErrorsOf(DeltaCodec codec, float[] delta)
    {
        float[] received = codec.Decode(codec.Encode(delta), delta.Length)!;
        return delta.Zip(received, (before, after) => Math.Abs(before - after));
    }
}
