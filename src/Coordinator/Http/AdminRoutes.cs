using System.Text;
using FedOcr.Coordinator.Admin;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace FedOcr.Coordinator.Http;

/// <summary>The admin API over HTTP, with JSON bodies.</summary>
internal static class AdminRoutes
{
    private const int LongestList = 10_000;

    public static void MapAdminRoutes(this IEndpointRouteBuilder routes)
    {
        RouteGroupBuilder all = routes.MapGroup("").AddEndpointFilter<AdminFilter>();
        all.MapGet(AdminClient.AuditRoute, (IGrainFactory grains, int count = 100) => grains.Audit().ReadAsync(Math.Clamp(count, 1, LongestList)));
        all.MapGet(AdminClient.JobsRoute, (AdminFront admin) => admin.ListJobsAsync());
        all.MapPost(AdminClient.JobsRoute, CreateJobAsync);

        RouteGroupBuilder one = all.MapGroup(AdminClient.JobsRoute + "/{job}");
        one.MapGet("", (AdminFront admin, string job) => admin.GetStatusAsync(job));
        one.MapPost("pause", (AdminFront admin, string job) => admin.OrderAsync(job, JobOrder.Pause));
        one.MapPost("resume", (AdminFront admin, string job) => admin.OrderAsync(job, JobOrder.Resume));
        one.MapPost("stop", (AdminFront admin, string job) => admin.OrderAsync(job, JobOrder.Stop));
        one.MapPut("test", SetTestAsync);
        one.MapGet("devices", (AdminFront admin, string job) => admin.ListDevicesAsync(job));
        one.MapPost("devices/{device}/invite", (AdminFront admin, string job, string device) => admin.InviteAsync(job, device));
        one.MapPost("devices/{device}/revoke", (AdminFront admin, string job, string device) => admin.RevokeAsync(job, device));
        one.MapGet("models", (AdminFront admin, string job, int count = 100) => admin.ListVersionsAsync(job, Math.Clamp(count, 1, LongestList)));
        one.MapGet("models/production", (AdminFront admin, string job) => admin.PullAsync(job, null));
        one.MapGet("models/{version:int}", (AdminFront admin, string job, int version) => admin.PullAsync(job, version));
        one.MapPost("promote", (AdminFront admin, string job, int? version, bool force = false) => admin.PromoteAsync(job, version, force));
        one.MapPost("rollback", (AdminFront admin, string job) => admin.RollBackAsync(job));
    }

    private static async Task<JobStatus> CreateJobAsync(AdminFront admin, HttpRequest request) =>
        await admin.CreateJobAsync(JobFile.Parse(Encoding.UTF8.GetString((await request.ReadBodyAsync(JobFile.MaxBytes)).Span).TrimStart('\uFEFF')));

    private static async Task<JobStatus> SetTestAsync(AdminFront admin, HttpRequest request, string job) =>
        await admin.SetTestAsync(job, (await request.ReadBodyAsync(Wire.MaxBodyBytes)).ToArray());
}
