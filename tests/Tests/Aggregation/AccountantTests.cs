using CsCheck;
using FedOcr.Aggregation.Privacy;

namespace FedOcr.Tests.Aggregation;

public sealed class AccountantTests
{
    private const double Delta = 1e-5;

    [Theory]
    [InlineData(-1, 0.8413447460685429)]
    [InlineData(1.99, 0.02329546775021185)]
    [InlineData(2, 0.022750131948179216)]
    [InlineData(9, 1.1285884059538422e-19)]
    public void NormalTail_IsPreciseFarOut(double x, double chance) => Assert.Equal(1, Normal.Above(x) / chance, 1e-12);

    [Fact]
    public void WithoutSampling_Epsilon_IsJustAboveTheClosedForm() =>
        ForAll(
            Gen.Select(Gen.Int[1, 2000], Gen.Double[0.2, 3]),
            sample =>
            {
                var (rounds, signal) = sample;
                double epsilon = LossAccountant.Epsilon(sampleRate: 1, Math.Sqrt(rounds) / signal, rounds, Delta);
                Assert.InRange(GaussianDelta(epsilon, signal) / Delta, 0.95, 1.000001);
            },
            count: 6
        );

    // With one round, the outputs that lose more than epsilon are those above a single value.
    [Theory]
    [InlineData(0.2, 1.0)]
    [InlineData(0.01, 0.5)]
    public void OneSampledRound_IsJustAboveTheClosedForm(double rate, double noise)
    {
        double epsilon = LossAccountant.Epsilon(rate, noise, rounds: 1, Delta);
        double unsampled = Math.Log(1 + ((Math.Exp(epsilon) - 1) / rate));
        Assert.InRange(rate * GaussianDelta(unsampled, 1 / noise) / Delta, 0.95, 1.000001);
    }

    [Fact]
    public void KnownSample_CostsTheBinomialMixtureOfGaussians()
    {
        const int Rounds = 40;
        const double Rate = 0.2;
        double epsilon = LossAccountant.EpsilonIfSampleIsKnown(Rate, noise: 1, Rounds, Delta);

        double delta = 0;
        double chance = Math.Pow(1 - Rate, Rounds);
        for (int turns = 1; turns <= Rounds; turns++)
        {
            chance *= (Rounds - turns + 1.0) / turns * Rate / (1 - Rate);
            delta += chance * GaussianDelta(epsilon, Math.Sqrt(turns));
        }

        Assert.InRange(delta / Delta, 0.95, 1.000001);
    }

    [Theory]
    [InlineData(8, 0.1855, 40, 1e-5)]
    [InlineData(0.1, 0.001, 1_000_000, 1e-12)]
    [InlineData(1000, 0.5, 3, 0.1)]
    public void DerivedNoise_UsesUpTheBudget_AndIsNoMoreThanRenyis(
        double epsilon,
        double rate,
        int rounds,
        double delta
    )
    {
        double noise = LossAccountant.NoiseFor(epsilon, rate, rounds, delta);
        Assert.InRange(LossAccountant.Epsilon(rate, noise, rounds, delta) / epsilon, 0.95, 1);
        Assert.True(noise <= RenyiAccountant.NoiseFor(epsilon, rate, rounds, delta));
    }

    [Fact]
    public void Rho_AndEpsilon_ConvertBothWays_AndHoldForTheGaussian() => ForAll(Gen.Double[0.1, 30], epsilon =>
        {
            double rho = ConcentratedPrivacy.RhoFor(epsilon, Delta);
            Assert.Equal(epsilon, ConcentratedPrivacy.Epsilon(rho, Delta), 1e-9);
            Assert.InRange(GaussianDelta(epsilon, Math.Sqrt(2 * rho)) / Delta, 0.05, 1);
        });

    // The exact delta of a Gaussian whose mean the device moves by `signal` deviations (Balle and Wang 2018).
    private static double GaussianDelta(double epsilon, double signal) =>
        Normal.Above((epsilon / signal) - (signal / 2))
        - (Math.Exp(epsilon) * Normal.Above((epsilon / signal) + (signal / 2)));
}
