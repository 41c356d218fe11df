using FedOcr.Aggregation.Privacy;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;
using static FedOcr.Tests.Support.TestCoordinator;

namespace FedOcr.Tests.Coordinator;

public sealed class ProtectedRoundTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task Median_IgnoresAnAttacker_WhoseRecordShowsWhatItDid()
    {
        await using var coordinator = await StartAsync(_folder);
        await coordinator.Admin.CreateJobAsync(PlainJob with { ClientsPerRound = 3, Rule = RuleName.Median });
        Credential[] devices = [await coordinator.EnrolAsync("a"), await coordinator.EnrolAsync("b"), await coordinator.EnrolAsync("c")];
        await Task.WhenAll(devices.Select(coordinator.AskAsync));

        await Assert.ThrowsAsync<RefusalException>(() => coordinator.SendAsync(devices[2], Uniform(1, float.NaN)));
        await Task.WhenAll(devices.Zip([1, 2, 200], (device, delta) => coordinator.SendAsync(device, Uniform(1, delta))));

        await coordinator.AssertMovedByAsync(2);
        Assert.Equal(
            [(0, null), (0, null), (2, "round 1: its delta was 100 times as long as the median.")],
            (await coordinator.Admin.ListDevicesAsync(Job)).Select(device => (device.Remarks, device.LastRemark)));
    }

    [Fact]
    public async Task PrivateJob_ClipsAndAddsNoise_ShowsNoScores_AndNeverGetsItsBudgetBack()
    {
        JobSettings job = PlainJob with { Epsilon = 8, ClipNorm = 1, Rounds = 2 };
        double noise = RenyiAccountant.NoiseFor(8, sampleRate: 1, rounds: 2, job.Delta);
        Credential north, south;
        await using (var before = await StartAsync(_folder))
        {
            (north, south) = await before.OpenFirstRoundAsync(job);
            await Task.WhenAll(before.SendAsync(north, Uniform(1, 1000, examples: 1000)), before.SendAsync(south, Uniform(1, 1000)));

            float[] start = ModelFile.FromBytes(await before.Admin.PullAsync(Job, 0)).Weights;
            double[] moved = [.. ModelFile.FromBytes(await before.Admin.PullAsync(Job, 1)).Weights.Zip(start, (now, then) => (double)now - then)];
            Assert.InRange(Math.Sqrt(moved.Average(step => step * step)) / (noise / 2), 0.95, 1.05);
            Assert.All(await before.Admin.ListVersionsAsync(Job, 10), version => Assert.Equal((0, null, null), (version.Devices, version.Loss, version.Scores)));
            await before.Admin.PromoteAsync(Job, 0, force: true);
        }

        await using var after = await StartAsync(_folder);
        Assert.Equal(RenyiAccountant.Epsilon(1, noise, 1, job.Delta), (await after.StatusAsync()).EpsilonSpent);
        await Task.WhenAll(after.SendAsync(north, Uniform(2, 0)), after.SendAsync(south, Uniform(2, 0)));
        JobStatus status = await after.StatusAsync();
        Assert.Equal(JobState.Completed, status.State);
        Assert.InRange(status.EpsilonSpent!.Value, 7.9, 8);
    }

    [Theory]
    [InlineData("""{"epsilon": 8, "strategy": "median"}""", "plain mean")]
    [InlineData("""{"epsilon": 8, "overSelection": 1.5}""", "chance alone")]
    [InlineData("""{"epsilon": 8, "continuous": true}""", "used up")]
    [InlineData("""{"rule": "multi-krum", "clientsPerRound": 1000}""", "at most 500")]
    public void Combination_ThatCannotWork_IsRefusedWithTheReason(string job, string reason) =>
        Assert.Contains(reason, Assert.Throws<RefusalException>(() => JobFile.Parse(job).WithDefaults().Validated()).Message);

    public void Dispose() => _folder.Dispose();
}
