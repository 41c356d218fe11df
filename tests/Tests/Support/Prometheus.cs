using System.Net.Http.Json;
using System.Text.Json.Nodes;

namespace FedOcr.Tests.Support;

/// <summary>A real Prometheus on the shipped settings and rules, which scrapes every second.</summary>
internal sealed class Prometheus : IDisposable
{
    private readonly string _address = $"127.0.0.1:{FreePort()}";
    private readonly HttpClient _http = new();
    private readonly ChildProcess _process;

    public Prometheus(TempFolder folder, Uri coordinator, Uri? node = null)
    {
        string settings = File.ReadAllText(Path.Combine(Shipped, "prometheus.yml"))
            .Replace("15s", "1s")
            .Replace("alerts.yml", Path.Combine(Shipped, "alerts.yml"))
            .Replace("127.0.0.1:9464", coordinator.Authority)
            .Replace("\"127.0.0.1:9465\"", node is null ? "" : $"\"{node.Authority}\"");
        _process = new ChildProcess(
            "prometheus",
            $"--config.file={folder.Write("p.yml", settings)}",
            $"--storage.tsdb.path={folder["tsdb"]}",
            $"--web.listen-address={_address}"
        );
    }

    public static string Shipped { get; } = Path.Combine(RepositoryRoot, "deploy", "monitoring");

    public static async Task<Uri> TargetOfAsync(ChildProcess process)
    {
        string announcement = await process.WaitForAsync("Metrics are at");
        return new Uri(announcement.Split(' ')[^1]);
    }

    /// <summary>Waits until the query has a result.</summary>
    public Task<JsonArray> AnswerAsync(string query) => Eventually(() => AskAsync(query), series => series.Count > 0);

    public void Dispose()
    {
        _process.Dispose();
        _http.Dispose();
    }

    private async Task<JsonArray> AskAsync(string query)
    {
        string url = $"http://{_address}/api/v1/query?query={Uri.EscapeDataString(query)}";
        JsonNode? reply = await _http.GetFromJsonAsync<JsonNode>(url, Stop);
        return reply!["data"]!["result"]!.AsArray();
    }
}
