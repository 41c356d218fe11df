using System.Net;
using FedOcr.Protocol.Devices;
using StackExchange.Redis;
using static FedOcr.Tests.Support.Deployment;

namespace FedOcr.Tests.Cli;

public sealed class StoreTroubleTests : IDisposable
{
    private const string Unwritable = """ALERTS{alertname="FedOcrStoreUnwritable", alertstate="firing"}""";

    private readonly Deployment _deployment = new(rounds: 1);
    private readonly HttpClient _http = new();
    private readonly int _port = FreePort();

    [Fact]
    public async Task Redis_FullThenDownThenEmpty_FailsReadiness_AndFiresTheShippedAlert()
    {
        ChildProcess redis = await _deployment.StartRedisAsync(_port, "--maxmemory", "100mb");
        string[] flags = ["--redis", $"127.0.0.1:{_port}", "--metrics", "http://127.0.0.1:0"];
        ChildProcess silo = _deployment.StartCoordinator("http://127.0.0.1:0", flags);
        _deployment.Urls = await silo.WaitForUrlAsync();
        using var prometheus = new Prometheus(_deployment.Folder, await Prometheus.TargetOfAsync(silo));
        await _deployment.RunAsync("job", "create", _deployment.Folder["job.json"]);
        await ReadinessAsync(HttpStatusCode.OK);
        await prometheus.AnswerAsync($"fedocr_store_size_bytes > 0 and fedocr_store_limit_bytes == {100 << 20}");
        await prometheus.AnswerAsync($"absent({Unwritable})");

        await SetMaxMemoryAsync("1");
        await ReadinessAsync(HttpStatusCode.ServiceUnavailable);
        await prometheus.AnswerAsync(Unwritable);
        await silo.WaitForAsync("is full. Raise its maxmemory");

        await SetMaxMemoryAsync("100mb");
        await ReadinessAsync(HttpStatusCode.OK);
        await prometheus.AnswerAsync($"absent({Unwritable})");

        redis.Kill();
        await ReadinessAsync(HttpStatusCode.ServiceUnavailable);
        await prometheus.AnswerAsync(Unwritable);

        // A device that this silo has not loaded must be told to wait, and not that it is unknown.
        await _deployment.StartRedisAsync(_port);
        string device = new Credential(Job, "north", Credential.NewSecret()).ToToken();
        _http.DefaultRequestHeaders.Authorization = new("Bearer", device);
        await Eventually(() => StatusAsync("readyz"), _ => silo.Log.Contains("no longer holds the state"));
        Assert.Equal(HttpStatusCode.ServiceUnavailable, await StatusAsync(Wire.JobRoute));
    }

    public void Dispose()
    {
        _http.Dispose();
        _deployment.Dispose();
    }

    private Task<HttpStatusCode> ReadinessAsync(HttpStatusCode wanted) =>
        Eventually(() => StatusAsync("readyz"), status => status == wanted);

    private async Task<HttpStatusCode> StatusAsync(string route)
    {
        using HttpResponseMessage response = await _http.GetAsync($"{_deployment.Urls}/{route}", Stop);
        return response.StatusCode;
    }

    private async Task SetMaxMemoryAsync(string size)
    {
        await using var redis = await ConnectionMultiplexer.ConnectAsync($"127.0.0.1:{_port},allowAdmin=true");
        await redis.GetServers()[0].ConfigSetAsync("maxmemory", size);
    }
}
