using FedOcr.Protocol;
using FedOcr.Protocol.Admin;

namespace FedOcr.Tests.Support;

/// <summary>Real processes on loopback: three sites with their own rows, and whatever servers a test starts.</summary>
internal sealed class Deployment : IDisposable
{
    public const string Job = "meters";

    private readonly List<ChildProcess> _processes = [];
    private CoordinatorHttp? _http;

    public Deployment(int rounds, string moreSettings = "")
    {
        string[] WriteSite(string site, int index) => Folder.WriteSite(site, 20 + (10 * index), seed: index);
        Folder.WriteLabels("all.tsv", Sites.SelectMany(WriteSite));

        string job = $$"""
            {"name": "{{Job}}", "model": "fcn", "alphabet": "0123456789", "rounds": {{rounds}},
             "clientsPerRound": 3, "seed": 5, {{moreSettings}} }
            """;
        Folder.Write("job.json", job);
    }

    /// <summary>Set FEDOCR_THOROUGH to run the failure tests at full length.</summary>
    public static bool Thorough => Environment.GetEnvironmentVariable("FEDOCR_THOROUGH") is not null;

    public static string[] Sites { get; } = ["north", "south & <east>", "west"];

    public TempFolder Folder { get; } = new();

    public string Urls { get; set; } = "";

    public AdminClient Admin
    {
        get
        {
            _http ??= new CoordinatorHttp([.. Urls.Split(',').Select(url => new Uri(url))]);
            return new AdminClient(_http, Token, Stop);
        }
    }

    public string Token => File.ReadAllText(Folder["state/admin.token"]).Trim();

    public ChildProcess Start(params string[] args) => Track(ChildProcess.Fedocr(args));

    public ChildProcess StartCoordinator(string url, params string[] flags) =>
        Start(["coordinator", "--state", Folder["state"], "--urls", url, .. flags]);

    public async Task<ChildProcess> StartRedisAsync(int port, params string[] settings)
    {
        string[] local = ["--bind", "127.0.0.1", "--port", $"{port}", "--dir", Folder.Root, "--save", ""];
        ChildProcess redis = Track(new ChildProcess("redis-server", [.. local, .. settings]));
        await redis.WaitForAsync("Ready to accept connections");
        return redis;
    }

    public Task<Fedocr> RunAsync(params string[] args) => Fedocr.RunAsync([.. args, "--url", Urls, "--token", Token]);

    public ChildProcess StartNode(string site, params string[] flags) =>
        Start(["node", "--url", Urls, "--data", Folder[$"{site}.tsv"], "--state", Folder[site], .. flags]);

    public async Task<ChildProcess[]> StartJobAsync()
    {
        async Task<ChildProcess> JoinAsync(string site)
        {
            Fedocr invited = await RunAsync("device", "invite", Job, site);
            return StartNode(site, "--invite", invited.Out.Trim());
        }

        await RunAsync("job", "create", Folder["job.json"]);
        return await Task.WhenAll(Sites.Select(JoinAsync));
    }

    /// <summary>Waits until the job has closed a round that it had not closed before this call.</summary>
    public async Task<JobStatus> NextRoundAsync()
    {
        JobStatus before = await Eventually(() => Admin.GetStatusAsync(Job), _ => true);
        return await Eventually(() => Admin.GetStatusAsync(Job), status => status.Round > before.Round);
    }

    public async Task<byte[]> SimulateAsync(params string[] flags)
    {
        await Fedocr.RunAsync([
            "simulate",
            "--data",
            Folder["all.tsv"],
            "--job",
            Folder["job.json"],
            "--out",
            Folder["simulated.safetensors"],
            .. flags,
        ]);
        return File.ReadAllBytes(Folder["simulated.safetensors"]);
    }

    /// <summary>
    /// The nodes end well, every device counted once in every round, and the model is that of a run that nothing
    /// disturbed.
    /// </summary>
    public async Task AssertUndisturbedResultAsync(ChildProcess[] nodes)
    {
        await Task.WhenAll(nodes.Select(node => node.AssertExitsAsync(0)));
        JobStatus status = await Eventually(() => Admin.GetStatusAsync(Job), _ => true);
        Assert.Equal(JobState.Completed, status.State);
        Assert.Equal(
            Enumerable.Repeat(Sites.Length, status.Rounds),
            (await Admin.ListVersionsAsync(Job, status.Rounds)).Select(version => version.Devices)
        );
        Assert.Equal(await SimulateAsync(), await Admin.PullAsync(Job, null));
    }

    public void Dispose()
    {
        _processes.ForEach(process => process.Dispose());
        _http?.Dispose();
        Folder.Dispose();
    }

    private ChildProcess Track(ChildProcess process)
    {
        lock (_processes)
        {
            _processes.Add(process);
        }

        return process;
    }
}
