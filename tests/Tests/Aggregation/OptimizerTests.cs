using CsCheck;
using FedOcr.Aggregation;
using FedOcr.Aggregation.Optimizers;
using FedOcr.Common;

namespace FedOcr.Tests.Aggregation;

public sealed class OptimizerTests
{
    [Fact]
    public void WeightedSum_SplitOverShards_IsTheSumOfAll() =>
        ForAll(Gen.Select(Gen.Int[-999, 999], Gen.Int[1, 1000], Gen.Bool).Array[1, 20], updates =>
        {
            var first = new WeightedSum(1);
            var second = new WeightedSum(1);
            foreach (var (value, weight, goesFirst) in updates)
            {
                WeightedSum shard = goesFirst ? first : second;
                shard.Add([value], weight);
            }

            first.Merge(second.Sum, second.Weight);
            Assert.Equal(
                (updates.Sum(update => update.Item1 * update.Item2), updates.Sum(update => update.Item2)),
                (first.Sum[0], first.Weight)
            );
        });

    [Fact]
    public void FedAvg_AddsTheDelta() => Assert.Equal([1.5f, 0], After(new FedAvg(), rate: 0.5, [1, 1], [1, -2]));

    [Fact]
    public void FedAvgM_RemembersHalfOfTheLastStep() =>
        Assert.Equal([4 + (2 + 1)], After(new FedAvgM(0.5f), rate: 1, [0], [4], [1]));

    [Fact]
    public void FedAdam_SteadyDeltas_MoveEachWeightByTheRateWhateverTheirSize() =>
        Assert.Equal(
            [0.2f, -0.2f, 0],
            After(new FedAdam(0.9f), rate: 0.1, [0, 0, 0], [100, -0.01f, 0], [100, -0.01f, 0]),
            (a, b) => Math.Abs(a - b) < 1e-4
        );

    [Fact]
    public void FedAdagrad_DividesByAllDeltasSoFar() =>
        Assert.Equal((3f / 3) + (4f / 5), After(new FedAdagrad(0), rate: 1, [0], [3], [4])[0], 1e-5f);

    // After 20 the running square is 4. A delta of 1 takes 0.01 off it, where Adam would take 0.03.
    [Fact]
    public void FedYogi_ForgetsByTheNewSquareAlone() =>
        Assert.Equal(1 + Math.Sqrt(0.0199 / 3.99), After(new FedYogi(0), rate: 1, [0], [20], [1])[0], 1e-5);

    [Fact]
    public void FedMuon_MovesAWeakDirectionAboutAsFarAsAStrongOne()
    {
        // A diagonal 2×2 matrix with singular values 10 and 1, then one weight outside it.
        float[] moved = After(
            new FedMuon(0.9f, [new MatrixRange(0, 2, 2)]),
            rate: 1,
            [0, 0, 0, 0, 0],
            [10, 0, 0, -1, 7]
        );
        Assert.All([moved[0], -moved[3]], step => Assert.InRange(step / (0.25 * Math.Sqrt(2)), 0.65, 1.25));
        Assert.Equal((0, 0, 1), (moved[1], moved[2], Math.Round(moved[4], 4)));
    }

    [Fact]
    public void Orthogonalization_OfAnyWideOrTallMatrix_GivesNearlyOrthonormalVectors() =>
        ForAll(
            Gen.Select(Gen.Int[1, 20], Gen.Int[45, 100], Gen.Bool, Gen.ULong),
            sample =>
            {
                var (few, many, tall, seed) = sample;
                var random = new SeededRandom(seed);
                float[] matrix = [.. Enumerable.Range(0, few * many).Select(_ => random.Gaussian())];
                float[] result = Orthogonalization.Apply(matrix, rows: tall ? many : few, columns: tall ? few : many);

                float At(int vector, int i) => tall ? result[(i * few) + vector] : result[(vector * many) + i];
                float Dot(int a, int b) => Enumerable.Range(0, many).Sum(i => At(a, i) * At(b, i));

                Assert.All(Enumerable.Range(0, few), a => Assert.InRange(Dot(a, a), 0.4, 1.5));
                Assert.All(Enumerable.Range(1, few - 1), a => Assert.InRange(Dot(0, a), -0.5, 0.5));
            },
            count: 50
        );

    [Fact]
    public void Schedule_WarmsUpThenFollowsACosine()
    {
        Assert.Equal(
            [1, 2, 3, 3],
            Enumerable.Range(1, 4).Select(new Schedule(3, Steps: 4, WarmupSteps: 2, Cosine: false).At)
        );
        Assert.Equal(
            [4, 3, 1],
            Enumerable.Range(1, 3).Select(new Schedule(4, Steps: 3, WarmupSteps: 0, Cosine: true).At)
        );
    }

    private static float[] After(ServerOptimizer optimizer, double rate, float[] weights, params float[][] deltas)
    {
        var constant = new Schedule(rate, deltas.Length, WarmupSteps: 0, Cosine: false);
        var strategy = new Strategy(optimizer, constant, WeightDecay: 0);
        OptimizerState state = OptimizerState.Fresh;
        foreach (float[] delta in deltas)
        {
            (weights, state) = strategy.Apply(weights, delta, state, state.Steps + 1);
        }

        return weights;
    }
}
