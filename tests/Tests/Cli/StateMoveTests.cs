using FedOcr.Coordinator.Storage;
using FedOcr.Protocol.Admin;
using StackExchange.Redis;
using static FedOcr.Tests.Support.Deployment;

namespace FedOcr.Tests.Cli;

public sealed class StateMoveTests : IDisposable
{
    private readonly Deployment _deployment = new(rounds: 1);
    private readonly int _port = FreePort();

    public StateMoveTests()
    {
        foreach (string file in (string[])["state/coordinator.db", "north/node.json", "west/node.json"])
        {
            Folder.Write(file, File.ReadAllBytes(Fixture($"format-1/{file}")));
        }
    }

    private TempFolder Folder => _deployment.Folder;

    private string Redis => $"127.0.0.1:{_port}";

    private string[] Move => Folder.Words($"state move --state {{}}state --redis {Redis}");

    private string[] Lone => Folder.Words("coordinator --state {}state --urls http://127.0.0.1:0");

    private string[] Silo => [.. Lone, "--redis", Redis];

    [Fact]
    public async Task Move_OfAJobInMidRound_KeepsEveryRecord_AndItsNodesFinishIt()
    {
        await _deployment.StartRedisAsync(_port);
        ChildProcess lone = _deployment.Start(Lone);
        _deployment.Urls = await lone.WaitForUrlAsync();
        string token = (await _deployment.RunAsync("token", "create", "anna")).Out.Trim();
        await Fedocr.AssertRefusedAsync(Move, "another coordinator is using");
        lone.Kill();
        await Fedocr.RunAsync(Folder.Words("state backup {}before.db --state {}state"));
        StoredRecord[] before = await ExportAsync("before.db");
        await Fedocr.AssertRefusedAsync(Silo, "holds this coordinator's jobs", "fedocr state move");

        await Fedocr.RunAsync(Move);

        await AssertRedisHoldsAsync(before);
        await Fedocr.AssertRefusedAsync(Lone, "Add --redis");
        _deployment.Urls = await _deployment.Start(Silo).WaitForUrlAsync();
        await Fedocr.RunAsync("job", "resume", Job, "--url", _deployment.Urls, "--token", token);
        await Task.WhenAll(
            _deployment.StartNode("north").AssertExitsAsync(0),
            _deployment.StartNode("west").AssertExitsAsync(0)
        );

        Assert.Contains("already", (await Fedocr.RunAsync(Move)).Error);
        ModelVersion[] versions = await _deployment.Admin.ListVersionsAsync(Job, 10);
        Assert.Equal([2, 2, 2, 2, 0], versions.Select(version => version.Devices));
        Assert.Equal("POST /v1/jobs (meters)", (await _deployment.Admin.ReadAuditAsync(100))[^1].Action);
    }

    [Fact]
    public async Task Move_CutShort_IsNeverServed_AndFinishesWhenRepeated()
    {
        await _deployment.StartRedisAsync(_port, "--maxmemory", "3mb");
        var ballast = Enumerable.Range(0, 40).Select(index => new StoredRecord("model", $"{index}", new byte[200_000]));
        using (var database = new SqliteGrainStorage(Folder["state/coordinator.db"]))
        {
            await database.ImportAsync(ballast);
        }

        StoredRecord[] before = await ExportAsync("state/coordinator.db");
        Fedocr failed = await Fedocr.TryAsync(Move);
        Assert.Equal(1, failed.ExitCode);
        Assert.Contains("is full", failed.Error);
        await Fedocr.AssertRefusedAsync(Silo, "has not finished");

        await using var redis = await ConnectionMultiplexer.ConnectAsync($"{Redis},allowAdmin=true");
        await redis.GetServers()[0].ConfigSetAsync("maxmemory", "0");
        await Fedocr.RunAsync(Move);

        await AssertRedisHoldsAsync(before);
    }

    [Fact]
    public async Task Move_OntoAClustersJobs_IsRefused_AndSoIsARedisThatRestartedEmpty()
    {
        ChildProcess redis = await _deployment.StartRedisAsync(_port);
        await Fedocr.RunAsync(Move);
        await Fedocr.RunAsync(Folder.Words("state restore {}state/moved-to-redis.db --state {}copy"));
        await Fedocr.AssertRefusedAsync(Folder.Words($"state move --state {{}}copy --redis {Redis}"), "already holds");

        redis.Kill();
        await _deployment.StartRedisAsync(_port);

        await Fedocr.AssertRefusedAsync(Silo, "is empty", "fedocr state forget");
    }

    [Fact]
    public async Task Restored_OnARedisWithJobs_LeavesAMark()
    {
        await _deployment.StartRedisAsync(_port);
        string[] restored = ["state", "restored", "--redis", Redis];
        await Fedocr.AssertRefusedAsync(restored, "holds no jobs");
        await Fedocr.RunAsync(Move);

        await Fedocr.RunAsync(restored);

        await using RedisStore redis = await RedisStore.OpenAsync(ConfigurationOptions.Parse(Redis));
        Assert.NotNull(await RestoreMark.ReadAsync(new RecordStore(redis)));
    }

    public void Dispose() => _deployment.Dispose();

    private async Task<StoredRecord[]> ExportAsync(string file)
    {
        using var database = new SqliteGrainStorage(Folder[file]);
        return await database.ExportAsync();
    }

    private async Task AssertRedisHoldsAsync(StoredRecord[] records)
    {
        await using RedisStore redis = await RedisStore.OpenAsync(ConfigurationOptions.Parse(Redis));
        Assert.NotEmpty(records);
        foreach (var (kind, name, bytes) in records)
        {
            var state = new GrainState<StoredBytes>(new StoredBytes());
            await redis.ReadStateAsync(kind, GrainId.Create(kind, name), state);
            Assert.Equal(bytes, state.State!.Bytes);
        }
    }
}
