using System.Text;
using System.Text.Json;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Protocol.Admin;

/// <summary>The coordinator's admin API, from the outside.</summary>
internal sealed class AdminClient(CoordinatorHttp http, string token, CancellationToken cancellation)
{
    public const string JobsRoute = "v1/jobs";

    public Task<JobStatus> CreateJobAsync(JobSettings job) => CallAsync<JobStatus>(HttpMethod.Post, JobsRoute, JobFile.Write(job));

    public Task<JobStatus[]> ListJobsAsync() => CallAsync<JobStatus[]>(HttpMethod.Get, JobsRoute);

    public Task<JobStatus> GetStatusAsync(string job) => CallAsync<JobStatus>(HttpMethod.Get, Route(job));

    public Task<Invite> InviteAsync(string job, string device) =>
        CallAsync<Invite>(HttpMethod.Post, $"{Route(job)}/devices/{Uri.EscapeDataString(Names.Check(device, "DEVICE"))}/invite");

    public Task<ModelVersion[]> ListVersionsAsync(string job, int count) => CallAsync<ModelVersion[]>(HttpMethod.Get, $"{Route(job)}/models?count={count}");

    public Task<byte[]> PullAsync(string job, int? version) => http.SendAsync(HttpMethod.Get, $"{Route(job)}/models/{(object?)version ?? "latest"}", token, null, cancellation);

    private static string Route(string job) => $"{JobsRoute}/{Uri.EscapeDataString(Names.Check(job, "JOB"))}";

    private async Task<T> CallAsync<T>(HttpMethod method, string route, string? json = null)
    {
        byte[] reply = await http.SendAsync(method, route, token, json is null ? null : (Encoding.UTF8.GetBytes(json), "application/json"), cancellation);
        try
        {
            return JsonSerializer.Deserialize<T>(reply, Json.Options) ?? throw new JsonException();
        }
        catch (JsonException)
        {
            throw new RefusalException(Refusal.Invalid, $"{http.Url} did not answer as a FedOcr coordinator would. Check the URL.");
        }
    }
}
