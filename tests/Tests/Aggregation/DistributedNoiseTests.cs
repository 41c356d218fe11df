using CsCheck;
using FedOcr.Aggregation.Privacy;
using FedOcr.Common;

namespace FedOcr.Tests.Aggregation;

/// <summary>The source cannot be seeded, so each range is at least six standard errors wide on either side.</summary>
public sealed class DistributedNoiseTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void Sampler_GivesEachValueItsExactChance(int deviation)
    {
        const int Draws = 400_000;
        var sampler = new ExactSampler();
        var counts = Enumerable.Range(0, Draws).CountBy(_ => sampler.Gaussian(deviation)).ToDictionary();

        double Weight(int value) => Math.Exp(-0.5 * value * value / deviation / deviation);
        double total = Enumerable.Range(-100, 201).Sum(Weight);
        for (int value = -3 * deviation; value <= 3 * deviation; value++)
        {
            double expected = Draws * Weight(value) / total;
            Assert.InRange((counts[value] - expected) / Math.Sqrt(expected), -6.5, 6.5);
        }
    }

    [Fact]
    public void RoundedDelta_IsNeverLongerThanTheNoiseHides_AndTheRoundsStayInBudget() =>
        ForAll(
            Gen.Select(Gen.Int[1, 10_000], Gen.Int[1, 500], Gen.Int[3, 128], Gen.Int[1, 5000], Gen.ULong),
            sample =>
            {
                var (tenths, rounds, smallest, weights, seed) = sample;
                double epsilon = tenths / 10.0;
                var mechanism = new DistributedGaussian((epsilon, 1e-5, rounds), clipNorm: 1, (smallest, 128));
                var random = new SeededRandom(seed);
                float size = MathF.Pow(10, random.Within(30));
                float[] delta = [.. Enumerable.Range(0, weights).Select(_ => random.Within(size))];

                long squares = mechanism.Rounded(delta, new ExactSampler()).Sum(steps => (long)steps * steps);
                Assert.InRange(squares, 0, (long)mechanism.Length * mechanism.Length);
                Assert.InRange(ConcentratedPrivacy.Epsilon(rounds * mechanism.Rho, 1e-5), 0, epsilon + 1e-9);
            },
            count: 50
        );

    [Fact]
    public void DeltaThatIsNotFinite_CountsAsNothing()
    {
        var mechanism = new DistributedGaussian((8, 1e-5, 1), clipNorm: 1, (3, 3));
        Assert.Equal([0, 0], mechanism.Rounded([1, float.NaN], new ExactSampler()));
    }

    [Fact]
    public void LargestGroup_AllPushingOneWeight_DoesNotWrap()
    {
        var mechanism = new DistributedGaussian((8, 1e-5, 8), clipNorm: 2, (90, 128));
        ushort[] sum = [0, 0];
        for (int device = 0; device < 128; device++)
        {
            System.Numerics.Tensors.TensorPrimitives.Add(sum, mechanism.Encode([500, -500]), sum);
        }

        // Each value is held to a quarter of the clipping norm, and the noise's deviation is 4.3.
        double[] decoded = mechanism.Decode(sum);
        Assert.InRange(decoded[0], 64 - 26, 64 + 26);
        Assert.InRange(decoded[1], -64 - 26, -64 + 26);
    }
}
