using System.Text;
using FedOcr.Coordinator.Devices;
using FedOcr.Coordinator.Jobs;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Jobs;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace FedOcr.Coordinator.Http;

/// <summary>The admin API over HTTP, with JSON bodies.</summary>
internal static class AdminRoutes
{
    public static void MapAdminRoutes(this IEndpointRouteBuilder routes, string adminToken)
    {
        byte[] tokenHash = DeviceGrain.Hash(adminToken);
        RouteGroupBuilder jobs = routes.MapGroup(AdminClient.JobsRoute).AddEndpointFilter((call, next) => DeviceGrain.Matches(call.HttpContext.Request.BearerToken(), tokenHash)
            ? next(call)
            : throw new RefusalException(Refusal.Unauthorized, "the admin token is missing or wrong. It is in admin.token, in the coordinator's state folder."));

        jobs.MapPost("", CreateJobAsync);
        jobs.MapGet("", async (AdminFront admin) => Reply(await admin.ListJobsAsync()));
        jobs.MapGet("{job}", async (AdminFront admin, string job) => Reply(await admin.GetStatusAsync(job)));
        jobs.MapPost("{job}/devices/{device}/invite", async (AdminFront admin, string job, string device) => Reply(await admin.InviteAsync(job, device)));
        jobs.MapGet("{job}/models", async (AdminFront admin, string job, int count = 100) => Reply(await admin.ListVersionsAsync(job, Math.Clamp(count, 1, 10_000))));
        jobs.MapGet("{job}/models/latest", async (AdminFront admin, string job) => Results.Bytes(await admin.PullAsync(job)));
        jobs.MapGet("{job}/models/{version:int}", async (AdminFront admin, string job, int version) => Results.Bytes(await admin.PullAsync(job, version)));
    }

    private static async Task<IResult> CreateJobAsync(AdminFront admin, HttpRequest request)
    {
        string text = Encoding.UTF8.GetString((await request.ReadBodyAsync(JobFile.MaxBytes)).Span).TrimStart('\uFEFF');
        return Reply(await admin.CreateJobAsync(JobFile.Parse(text)), StatusCodes.Status201Created);
    }

    private static IResult Reply<T>(T value, int status = StatusCodes.Status200OK) => Results.Json(value, Json.Options, statusCode: status);
}
