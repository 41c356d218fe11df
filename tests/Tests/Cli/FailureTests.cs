using System.Diagnostics;
using FedOcr.Common;
using FedOcr.Protocol.Admin;
using static FedOcr.Tests.Support.Deployment;

namespace FedOcr.Tests.Cli;

/// <summary>
/// Processes are killed while a job runs. Equal bytes at the end show that no update was lost or counted twice.
/// </summary>
public sealed class FailureTests
{
    private static readonly string[] Durable = ["--appendonly", "yes", "--appendfsync", "always"];

    [Fact]
    public async Task LoneCoordinatorAndNodes_KilledAtRandomMoments_GiveTheUndisturbedModel()
    {
        int kills = Thorough ? 20 : 3;
        using var deployment = new Deployment(rounds: 10 * kills) { Urls = $"http://127.0.0.1:{FreePort()}" };
        ChildProcess coordinator = deployment.StartCoordinator(deployment.Urls);
        await coordinator.WaitForUrlAsync();
        ChildProcess[] nodes = await deployment.StartJobAsync();

        var random = new SeededRandom(1);
        for (int kill = 0; kill < kills; kill++)
        {
            await deployment.NextRoundAsync();
            await Task.Delay(random.Below(150), Stop);
            coordinator.Kill();
            if (kill % 3 == 1)
            {
                nodes[0].Kill();
                nodes[0] = deployment.StartNode(Sites[0]);
            }

            coordinator = deployment.StartCoordinator(deployment.Urls);
        }

        await deployment.AssertUndisturbedResultAsync(nodes);
    }

    [Fact]
    public async Task Cluster_LosingASiloThenRollingThenLosingRedis_GivesTheUndisturbedModel()
    {
        using var deployment = new Deployment(rounds: Thorough ? 300 : 60);
        int redisPort = FreePort();
        ChildProcess redis = await deployment.StartRedisAsync(redisPort, Durable);
        string[] urls = [.. Enumerable.Range(0, 4).Select(_ => $"http://127.0.0.1:{FreePort()}")];
        async Task<ChildProcess> StartAsync(int index)
        {
            ChildProcess server =
                index < 3
                    ? deployment.StartCoordinator(urls[index], "--redis", $"127.0.0.1:{redisPort}")
                    : deployment.Start("gateway", "--urls", urls[index], "--redis", $"127.0.0.1:{redisPort}");
            await server.WaitForUrlAsync();
            Assert.DoesNotContain("warning: Redis", server.Log);
            return server;
        }

        // The job is held while a process starts, so that it cannot finish before the last failure.
        async Task<ChildProcess> RestartAsync(int index)
        {
            await Eventually(() => deployment.Admin.OrderAsync(Job, JobOrder.Pause), _ => true);
            ChildProcess server = await StartAsync(index);
            await Eventually(() => deployment.Admin.OrderAsync(Job, JobOrder.Resume), _ => true);
            await deployment.NextRoundAsync();
            return server;
        }

        ChildProcess[] servers =
        [
            await StartAsync(0),
            .. await Task.WhenAll(StartAsync(1), StartAsync(2), StartAsync(3)),
        ];
        deployment.Urls = string.Join(',', urls);
        ChildProcess[] nodes = await deployment.StartJobAsync();

        string silo = (await deployment.NextRoundAsync()).Silo;
        int victim = Array.FindIndex(servers, server => silo.EndsWith($":{server.Id}", StringComparison.Ordinal));
        servers[victim].Kill();
        var outage = Stopwatch.StartNew();
        await deployment.NextRoundAsync();
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"Rounds resumed {outage.Elapsed.TotalSeconds:F1} s after the silo was killed."
        );
        servers[victim] = await RestartAsync(victim);

        foreach (int index in Enumerable.Range(0, 3).Where(index => Thorough || index == (victim + 1) % 3))
        {
            await servers[index].SignalAsync();
            await servers[index].AssertExitsAsync(0);
            servers[index] = await RestartAsync(index);
        }

        redis.Kill();
        await deployment.StartRedisAsync(redisPort, Durable);
        await deployment.NextRoundAsync();
        await deployment.AssertUndisturbedResultAsync(nodes);
    }

    [Fact]
    public async Task SecureAggregation_BetweenProcesses_SurvivesACoordinatorRestart()
    {
        using var deployment = new Deployment(rounds: 8, "\"secureAggregation\": true")
        {
            Urls = $"http://127.0.0.1:{FreePort()}",
        };
        ChildProcess coordinator = deployment.StartCoordinator(deployment.Urls);
        await coordinator.WaitForUrlAsync();
        ChildProcess[] nodes = await deployment.StartJobAsync();

        await deployment.NextRoundAsync();
        coordinator.Kill();
        deployment.StartCoordinator(deployment.Urls);
        await deployment.AssertUndisturbedResultAsync(nodes);

        await deployment.RunAsync(
            "job",
            "create",
            deployment.Folder.Write("open.json", """{"name": "open", "alphabet": "0123456789"}""")
        );
        string invite = (await deployment.Admin.InviteAsync("open", "wary")).Code;
        string[] wary = deployment.Folder.Words("node --data {}north.tsv --state {}wary --secure-aggregation");
        await Fedocr.AssertRefusedAsync([.. wary, "--url", deployment.Urls, "--invite", invite], "insists");
    }

    [Fact]
    public async Task Backup_TakenWhileAJobRuns_RestoresToTheSameEnd()
    {
        using var deployment = new Deployment(rounds: 20) { Urls = $"http://127.0.0.1:{FreePort()}" };
        TempFolder folder = deployment.Folder;
        ChildProcess coordinator = deployment.StartCoordinator(deployment.Urls);
        await coordinator.WaitForUrlAsync();
        ChildProcess[] nodes = await deployment.StartJobAsync();

        await deployment.NextRoundAsync();
        await Fedocr.RunAsync("state", "backup", folder["backup.db"], "--state", folder["state"]);
        coordinator.Kill();
        await Fedocr.AssertRefusedAsync(
            ["state", "restore", folder["backup.db"], "--state", folder["state"]],
            "already holds"
        );
        Directory.Delete(folder["state"], recursive: true);
        await Fedocr.RunAsync("state", "restore", folder["backup.db"], "--state", folder["state"]);
        await deployment.StartCoordinator(deployment.Urls).WaitForUrlAsync();

        await deployment.AssertUndisturbedResultAsync(nodes);
    }
}
