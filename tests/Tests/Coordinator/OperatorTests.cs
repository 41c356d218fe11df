using FedOcr.Inference.Imaging;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using static FedOcr.Tests.Support.TestCoordinator;

namespace FedOcr.Tests.Coordinator;

public sealed class OperatorTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task Pause_HoldsTheRoundAndItsDeadline_UntilResumed()
    {
        await using var coordinator = await StartAsync(_folder);
        var (north, south) = await coordinator.OpenFirstRoundAsync();
        await coordinator.Admin.OrderAsync(Job, JobOrder.Pause);
        await coordinator.SendAsync(north, Uniform(1, 2));
        await coordinator.PassDeadlineAsync();

        JobStatus resumed = await coordinator.Admin.OrderAsync(Job, JobOrder.Resume);
        Assert.Equal((JobState.Running, 0), (resumed.State, resumed.Round));
        await coordinator.SendAsync(south, Uniform(1, 4));
        await coordinator.AssertMovedByAsync(3);
    }

    [Fact]
    public async Task Stop_EndsOneJobForGood_AndLeavesTheOthers()
    {
        await using var coordinator = await StartAsync(_folder);
        var (north, south) = await coordinator.OpenFirstRoundAsync();
        await coordinator.Admin.CreateJobAsync(PlainJob with { Name = "other" });
        await coordinator.SendAsync(north, Uniform(1, 2));

        await coordinator.Admin.OrderAsync(Job, JobOrder.Stop);

        Assert.Equal(WorkKind.Finish, (await coordinator.AskAsync(north)).Kind);
        await Assert.ThrowsAsync<RefusalException>(() => coordinator.SendAsync(south, Uniform(1, 2)));
        await Assert.ThrowsAsync<RefusalException>(() => coordinator.Admin.OrderAsync(Job, JobOrder.Resume));
        Assert.Equal(
            [JobState.Stopped, JobState.Waiting],
            (await coordinator.Admin.ListJobsAsync()).Select(job => job.State)
        );
    }

    [Fact]
    public async Task Revoke_ShutsTheDeviceOut_AndDropsItsUpdate()
    {
        await using var coordinator = await StartAsync(_folder);
        var (north, south) = await coordinator.OpenFirstRoundAsync();
        await coordinator.InviteAsync("west");
        await coordinator.SendAsync(north, Uniform(1, 100));

        await coordinator.Admin.RevokeAsync(Job, "north");
        await coordinator.SendAsync(south, Uniform(1, 4));

        await coordinator.AssertMovedByAsync(4);
        Assert.Equal(
            [DeviceState.Revoked, DeviceState.Enrolled, DeviceState.Invited],
            (await coordinator.Admin.ListDevicesAsync(Job)).Select(device => device.State)
        );
    }

    [Fact]
    public async Task Gate_HoldsBackACollapse_AndAnOperatorCanOverruleIt()
    {
        await using var coordinator = await StartAsync(_folder);
        var (north, south) = await coordinator.OpenFirstRoundAsync(PlainJob with { Rounds = 9 });
        async Task<int> ProductionAfterAsync(int round, int linesRight)
        {
            Update update = Uniform(round, 0.001f) with { Validation = new Tally(50, linesRight, 200, 100) };
            await Task.WhenAll(coordinator.SendAsync(north, update), coordinator.SendAsync(south, update));
            return (await coordinator.StatusAsync()).Production;
        }

        // Each round scores the version before it: 0 and 1 are good, 2 is worse within chance, and 3 has collapsed.
        int[] productions =
        [
            await ProductionAfterAsync(1, 40),
            await ProductionAfterAsync(2, 48),
            await ProductionAfterAsync(3, 46),
            await ProductionAfterAsync(4, 20),
        ];
        Assert.Equal([0, 1, 2, 2], productions);

        var refusal = await Assert.ThrowsAsync<RefusalException>(() =>
            coordinator.Admin.PromoteAsync(Job, 3, force: false)
        );
        Assert.Contains("does not pass the gate", refusal.Message);
        Assert.Equal(1, (await coordinator.Admin.RollBackAsync(Job)).Production);
        Assert.Equal(await coordinator.Admin.PullAsync(Job, 1), await coordinator.Admin.PullAsync(Job, null));
        Assert.Equal(1, await ProductionAfterAsync(5, 50));
        Assert.Equal(3, (await coordinator.Admin.PromoteAsync(Job, 3, force: true)).Production);
        Assert.Equal(4, (await coordinator.Admin.PromoteAsync(Job, null, force: false)).Production);
        Assert.Equal(5, await ProductionAfterAsync(6, 50));

        // Nobody scores version 6.
        await coordinator.PassDeadlineAsync();
        JobStatus status = await coordinator.StatusAsync();
        Assert.Equal((7, 5), (status.Round, status.Production));
    }

    [Fact]
    public async Task TestSet_OutranksTheSitesScores_AndRetentionSparesProduction()
    {
        await using var coordinator = await StartAsync(_folder);
        var (north, south) = await coordinator.OpenFirstRoundAsync(PlainJob with { Rounds = 9, KeepVersions = 2 });
        await coordinator.Admin.SetTestAsync(
            Job,
            [.. Stickers(20).Select(sticker => new TestLine(sticker.Image.ToPng(), [sticker.Text]))]
        );

        // The first delta changes nothing, and the second wrecks the model.
        foreach (var (index, delta) in new float[] { 0, 1, 0, 0, 0 }.Index())
        {
            await Task.WhenAll(
                coordinator.SendAsync(north, Uniform(index + 1, delta)),
                coordinator.SendAsync(south, Uniform(index + 1, delta))
            );
        }

        ModelVersion[] versions = await coordinator.Admin.ListVersionsAsync(Job, 10);
        Assert.Equal(
            [false, false, false, false, true, true],
            versions.Select(version => version.TestScores!.LineAccuracy > 0.5)
        );
        Assert.Equal(1, (await coordinator.StatusAsync()).Production);
        Exception?[] pulls = await Task.WhenAll(
            Enumerable
                .Range(0, 6)
                .Select(version => Record.ExceptionAsync(() => coordinator.Admin.PullAsync(Job, version)).AsTask())
        );
        Assert.Equal([true, true, false, false, true, true], pulls.Select(failure => failure is null));
    }

    [Fact]
    public async Task Audit_AcrossARestart_HoldsEachAdminActionAndItsOutcome()
    {
        await using (var before = await StartAsync(_folder))
        {
            await before.Admin.CreateJobAsync(PlainJob);
            await before.InviteAsync("north");
            await before.StatusAsync();
            await Assert.ThrowsAsync<RefusalException>(() => before.Admin.RollBackAsync(Job));
        }

        await using var after = await StartAsync(_folder);
        await after.Admin.OrderAsync(Job, JobOrder.Stop);

        Assert.Equal(
            [
                ("POST /v1/jobs/meters/stop", 200),
                ("POST /v1/jobs/meters/rollback", 409),
                ("POST /v1/jobs/meters/devices/north/invite", 200),
                ("POST /v1/jobs (meters)", 201),
            ],
            (await after.Admin.ReadAuditAsync(10)).Select(entry => (entry.Action, entry.Status))
        );
    }

    public void Dispose() => _folder.Dispose();
}
