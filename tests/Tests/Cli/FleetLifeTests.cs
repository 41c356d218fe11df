using System.Collections.Concurrent;
using System.Net.Http.Json;
using System.Text.Json.Nodes;
using FedOcr.Inference.Imaging;
using FedOcr.Protocol.Admin;

namespace FedOcr.Tests.Cli;

/// <summary>Two nodes are started once, as real processes, and live through all that years bring.</summary>
public sealed class FleetLifeTests : IDisposable
{
    private const int PlainRows = 12 + 10;
    private const int RowsWithALetter = 3;
    private const int EveryLabel = PlainRows + RowsWithALetter + 1;

    private readonly Deployment _deployment = new(rounds: 1);

    private TempFolder Folder => _deployment.Folder;

    private AdminClient Admin => _deployment.Admin;

    [Fact]
    public async Task Fleet_ThroughASuccessorAnOutageARollbackAMoveAndADeletion_KeepsItsNodesAndLabels()
    {
        ChildProcess coordinator = _deployment.StartCoordinator("http://127.0.0.1:0");
        _deployment.Urls = await coordinator.WaitForUrlAsync();
        await using Proxy proxy = await new Proxy { Coordinator = _deployment.Urls }.StartAsync();

        await CreateAsync("first", "0123456789");
        var (north, south) = await StartNodesAsync(proxy);
        Assert.Equal(PlainRows, await ExamplesAtTheEndAsync("first"));
        await AssertSkippedAsync("first", [RowsWithALetter, 0]);

        await ReadAsync("before.png", seed: 8);
        await ConfirmAReadingAsync(north);

        await CreateAsync("second", "0123456789A", "--after", "first");
        Assert.Equal(EveryLabel, await ExamplesAtTheEndAsync("second"));
        await AssertSkippedAsync("second", [0, 0]);

        await GoThroughAnOutageAsync(proxy, north, south);

        await _deployment.RunAsync("model", "rollback", "second");
        await AssertNodesReadWithAsync(await Admin.PullAsync("second", version: 1));

        await MoveToRedisAsync(coordinator);
        await _deployment.RunAsync("job", "delete", "first", "--yes");
        await CreateAsync("third", "0123456789A", "--after", "second");
        Assert.Equal(await Admin.PullAsync("second", version: 1), await Admin.PullAsync("third", version: 0));
        Assert.Equal(EveryLabel, await ExamplesAtTheEndAsync("third"));
        await AssertNodesReadWithAsync(await Admin.PullAsync("third", version: 2));
        Assert.Equal(["second", "third"], (await Admin.ListJobsAsync()).Select(job => job.Name));
    }

    public void Dispose() => _deployment.Dispose();

    private async Task CreateAsync(string name, string alphabet, params string[] flags)
    {
        string job = $$"""
            {"name": "{{name}}", "alphabet": "{{alphabet}}", "rounds": 2, "clientsPerRound": 2, "validationShare": 0}
            """;
        await _deployment.RunAsync(["job", "create", Folder.Write($"{name}.json", job), .. flags]);
    }

    private async Task<(ChildProcess North, ChildProcess South)> StartNodesAsync(Proxy proxy)
    {
        string[] rows = Folder.WriteSite("north", 12 + RowsWithALetter, seed: 1);
        IEnumerable<string> lettered = rows[..RowsWithALetter].Select(row => row.Replace(".png\t", ".png\tA"));
        Folder.WriteLabels("north.tsv", [.. lettered, .. rows[RowsWithALetter..]]);
        Folder.WriteSite("south", 10, seed: 2);

        async Task<ChildProcess> StartAsync(string site, string flags)
        {
            Invite invite = await Admin.InviteAsync("first", site);
            string node = $"node --url {proxy.Url} --invite {invite.Code} --data {{}}{site}.tsv --state {{}}{site}";
            return _deployment.Start(Folder.Words($"{node} {flags}"));
        }

        return (
            await StartAsync("north", "--inbox {}inbox --min-confidence 1 --review-port 0"),
            await StartAsync("south", "--stay")
        );
    }

    private async Task<long> ExamplesAtTheEndAsync(string job)
    {
        await Eventually(() => Admin.GetStatusAsync(job), status => status.State == JobState.Completed);
        return (await Admin.ListVersionsAsync(job, 1))[0].Examples;
    }

    private async Task AssertSkippedAsync(string job, int?[] rows) =>
        Assert.Equal(rows, (await Admin.ListDevicesAsync(job)).Select(device => device.SkippedRows));

    private async Task ReadAsync(string file, long seed)
    {
        var made = Generator(seed).Make(0);
        Folder.Write($"inbox/{file}", made.Image.ToPng());

        string results = Folder["north/readings.jsonl"];
        string? ResultOfFile() => File.Exists(results) ? File.ReadLines(results).LastOrDefault(IsOfFile) : null;
        bool IsOfFile(string line) => line.Contains(file) && line.EndsWith('}');

        string? result = await Eventually(() => Task.FromResult(ResultOfFile()), found => found is not null);
        Assert.Equal(made.Text, (string?)JsonNode.Parse(result!)!["text"]);
    }

    private static async Task ConfirmAReadingAsync(ChildProcess node)
    {
        string page = (await node.WaitForAsync("Review doubtful ones at")).Split(' ')[^1];
        using var http = new HttpClient { BaseAddress = new Uri(page) };
        JsonNode doubt = (await http.GetFromJsonAsync<JsonNode>("doubts", Stop))!["next"]!;

        var verdict = new { text = (string?)doubt["text"] };
        (await http.PutAsJsonAsync($"doubts/{doubt["id"]}", verdict, Stop)).EnsureSuccessStatusCode();
    }

    private async Task GoThroughAnOutageAsync(Proxy proxy, params ChildProcess[] nodes)
    {
        var calls = new ConcurrentDictionary<string, int>();
        proxy.Outage = request =>
        {
            int call = calls.AddOrUpdate($"{request.Headers.Authorization}", 0, (_, earlier) => earlier + 1);
            return Proxy.ForeignAnswers[call % Proxy.ForeignAnswers.Length];
        };

        // The captive portal's page comes last.
        await Task.WhenAll(nodes.Select(node => node.WaitForAsync("answered 200")));
        await ReadAsync("during.png", seed: 9);
        proxy.Outage = _ => null;
    }

    private async Task AssertNodesReadWithAsync(byte[] model)
    {
        foreach (string site in (string[])["north", "south"])
        {
            await Eventually(
                () => File.ReadAllBytesAsync(Folder[$"{site}/model.safetensors"], Stop),
                kept => kept.SequenceEqual(model)
            );
        }
    }

    private async Task MoveToRedisAsync(ChildProcess coordinator)
    {
        int port = FreePort();
        string redis = $"127.0.0.1:{port}";
        await _deployment.StartRedisAsync(port);
        await coordinator.SignalAsync();
        await coordinator.AssertExitsAsync(0);

        await Fedocr.RunAsync("state", "move", "--state", Folder["state"], "--redis", redis);
        await _deployment.StartCoordinator(_deployment.Urls, "--redis", redis).WaitForUrlAsync();
    }
}
