using FedOcr.Inference;
using FedOcr.Protocol.Admin;
using Microsoft.Data.Sqlite;
using static FedOcr.Tests.Support.Deployment;

namespace FedOcr.Tests.Cli;

/// <summary>The fixtures were written by the first release of each format. Never remake them.</summary>
public sealed class StoredFormatTests
{
    [Theory]
    [InlineData("fcn.safetensors")]
    [InlineData("geotrnet.safetensors")]
    [InlineData("geotrnet-tcn.safetensors")]
    [InlineData("export.onnx")]
    public void Model_OfFormatOne_StillReads(string file)
    {
        using var recognizer = Recognizer.Load(Fixture($"format-1/{file}"));
        Assert.Equal("90778963", recognizer.Read(Fixture("format-1/90778963.png")).Text);
    }

    [Fact]
    public async Task State_OfFormatOne_PausedInMidRound_GoesOnToTheEnd()
    {
        using Deployment deployment = WithFormatOneState();
        deployment.Urls = await deployment.StartCoordinator("http://127.0.0.1:0").WaitForUrlAsync();
        JobStatus paused = await deployment.Admin.GetStatusAsync(Job);
        Assert.Equal((JobState.Paused, 2, 4), (paused.State, paused.Round, paused.Rounds));
        Assert.Equal(
            [DeviceState.Enrolled, DeviceState.Revoked, DeviceState.Enrolled],
            (await deployment.Admin.ListDevicesAsync(Job)).Select(device => device.State)
        );
        Assert.Equal("POST /v1/jobs (meters)", (await deployment.Admin.ReadAuditAsync(100))[^1].Action);

        await deployment.Admin.OrderAsync(Job, JobOrder.Resume);
        await Task.WhenAll(
            deployment.StartNode("north").AssertExitsAsync(0),
            deployment.StartNode("west").AssertExitsAsync(0)
        );

        ModelVersion[] versions = await deployment.Admin.ListVersionsAsync(Job, 10);
        Assert.Equal(
            [(4, 2), (3, 2), (2, 2), (1, 2), (0, 0)],
            versions.Select(version => (version.Version, version.Devices))
        );
        Assert.All(versions, version => Assert.NotNull(version.TestScores));
    }

    [Theory]
    [InlineData("PRAGMA user_version = 2")]
    [InlineData("UPDATE records SET value = x'0290'")]
    public async Task CoordinatorState_OfANewerFormat_IsRefusedByName(string upgrade)
    {
        using Deployment deployment = WithFormatOneState();
        string settings = $"Data Source={deployment.Folder["state/coordinator.db"]};Pooling=false";
        using (var connection = new SqliteConnection(settings))
        {
            connection.Open();
            using var command = new SqliteCommand(upgrade, connection);
            command.ExecuteNonQuery();
        }

        ChildProcess coordinator = deployment.StartCoordinator("http://127.0.0.1:0");
        await coordinator.AssertExitsAsync(2);
        Assert.Matches("error: .*format version 2.*Upgrade FedOcr", coordinator.Log);
    }

    [Fact]
    public async Task NodeState_OfANewerFormat_IsRefusedByName()
    {
        using var folder = new TempFolder();
        folder.Write("node/node.json", """{"formatVersion": 2}""");
        folder.WriteLabels("none.tsv", []);

        string[] node = folder.Words("node --data {}none.tsv --state {}node --url http://127.0.0.1:1");
        await Fedocr.AssertRefusedAsync(node, "node.json", "format version 2");
    }

    private static Deployment WithFormatOneState()
    {
        var deployment = new Deployment(rounds: 1);
        foreach (string file in (string[])["state/coordinator.db", "north/node.json", "west/node.json"])
        {
            deployment.Folder.Write(file, File.ReadAllBytes(Fixture($"format-1/{file}")));
        }

        return deployment;
    }
}
