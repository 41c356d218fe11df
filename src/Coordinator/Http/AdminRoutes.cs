using System.Text;
using FedOcr.Coordinator.Admin;
using FedOcr.Coordinator.Versions;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.Imaging;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;
using Microsoft.AspNetCore.Routing;

namespace FedOcr.Coordinator.Http;

/// <summary>The admin API over HTTP, with JSON bodies.</summary>
internal static class AdminRoutes
{
    private const int LongestList = 10_000;
    private const int LongestPage = 500;
    private const string Binary = "application/octet-stream";

    public static void MapAdminRoutes(this IEndpointRouteBuilder routes)
    {
        RouteGroupBuilder all = routes
            .MapGroup("")
            .AddEndpointFilter<AdminFilter>()
            .WithTags("admin")
            .ProducesProblem(400)
            .ProducesProblem(401)
            .ProducesProblem(503);
        all.MapGet(AdminClient.AuditRoute, (IGrainFactory grains, int count = 100) =>
                grains.Audit().ReadAsync(Math.Clamp(count, 1, LongestList))
            )
            .WithSummary("Admin actions, newest first");
        all.MapGet("v1/models", ListModels).WithSummary("The models that a job can ask for");
        all.MapGet(AdminClient.JobsRoute, (AdminFront admin) => admin.ListJobsAsync()).WithSummary("Every job");
        all.MapPost(AdminClient.JobsRoute, CreateJobAsync)
            .WithSummary("Create a job")
            .Takes<JobSettings>()
            .Produces<JobStatus>(201)
            .ProducesProblem(409);

        RouteGroupBuilder one = all.MapGroup(AdminClient.JobsRoute + "/{job}")
            .ProducesProblem(404)
            .ProducesProblem(409);
        one.MapGet("", (AdminFront admin, string job) => admin.GetStatusAsync(job)).WithSummary("How far a job is");
        one.MapPost("pause", (AdminFront admin, string job) => admin.OrderAsync(job, JobOrder.Pause))
            .WithSummary("Hold a job where it is");
        one.MapPost("resume", (AdminFront admin, string job) => admin.OrderAsync(job, JobOrder.Resume))
            .WithSummary("Let a paused job go on");
        one.MapPost("stop", (AdminFront admin, string job) => admin.OrderAsync(job, JobOrder.Stop))
            .WithSummary("End a job for good");
        one.MapPut("test", SetTestAsync).WithSummary("Set the gate's test set, as MessagePack").Takes<Stream>();
        one.MapGet("devices", (AdminFront admin, string job) => admin.ListDevicesAsync(job))
            .WithSummary("Every device");
        one.MapGet("fleet", FindDevicesAsync)
            .WithSummary("A page of devices, by part of their name or by having remarks");
        one.MapPost("devices/{device}/invite", (AdminFront admin, string job, string device) =>
                admin.InviteAsync(job, device)
            )
            .WithSummary("Make a one-time code for a device");
        one.MapPost("devices/{device}/revoke", (AdminFront admin, string job, string device) =>
                admin.RevokeAsync(job, device)
            )
            .WithSummary("Shut a device out");
        one.MapGet("history", (AdminFront admin, string job) => admin.GetHistoryAsync(job))
            .WithSummary("Evenly spaced versions, oldest first, for curves");
        one.MapGet("models", (AdminFront admin, string job, int? from, int count = 100) =>
                admin.ListVersionsAsync(job, Math.Clamp(count, 1, LongestList), from)
            )
            .WithSummary("Versions, from the newest or the given one back");
        one.MapGet("models/production", (AdminFront admin, string job) => admin.PullAsync(job, null))
            .WithSummary("The production model's file")
            .Produces<Stream>(200, Binary);
        one.MapGet("models/{version:int}", (AdminFront admin, string job, int version) => admin.PullAsync(job, version))
            .WithSummary("A version's file")
            .Produces<Stream>(200, Binary);
        one.MapPost("promote", (AdminFront admin, string job, int? version, bool force = false) =>
                admin.PromoteAsync(job, version, force)
            )
            .WithSummary("Pin a version in production, or with none, unpin");
        one.MapPost("rollback", (AdminFront admin, string job) => admin.RollBackAsync(job))
            .WithSummary("Go back to the previous production version");
        one.MapPost("read", ReadAsync)
            .WithSummary("Read an image with the production model; detector is starter or a detector job")
            .Takes<Stream>()
            .WithMetadata(new ChangesNothing());
    }

    // Describes the body without turning away other media types, such as the one that curl sends by default.
    private static RouteHandlerBuilder Takes<T>(this RouteHandlerBuilder route)
        where T : notnull => route.Accepts<T>(typeof(T) == typeof(Stream) ? Binary : "application/json", "*/*");

    private static IEnumerable<ModelChoice> ListModels() =>
        ModelKind.All.Select(kind => new ModelChoice(
            kind.Name,
            kind.Summary,
            kind.Task.ReadsText,
            kind.Task.TakesWholePhotos
        ));

    private static async Task<JobStatus> CreateJobAsync(AdminFront admin, HttpRequest request) =>
        await admin.CreateJobAsync(
            JobFile.Parse(
                Encoding.UTF8.GetString((await request.ReadBodyAsync(JobFile.MaxBytes)).Span).TrimStart('\uFEFF')
            )
        );

    private static async Task<JobStatus> SetTestAsync(AdminFront admin, HttpRequest request, string job) =>
        await admin.SetTestAsync(job, (await request.ReadBodyAsync(Wire.MaxBodyBytes)).ToArray());

    private static Task<DevicePage> FindDevicesAsync(
        AdminFront admin,
        string job,
        string? search,
        bool remarked = false,
        int skip = 0,
        int take = 50
    ) => admin.FindDevicesAsync(job, search ?? "", remarked, skip, Math.Clamp(take, 1, LongestPage));

    private static async Task<LineRead[]> ReadAsync(
        [FromServices] ProductionReaders readers,
        HttpRequest request,
        string job,
        string? detector
    )
    {
        request.HttpContext.Features.GetRequiredFeature<IHttpMaxRequestBodySizeFeature>().MaxRequestBodySize =
            ImageDecoder.MaxFileBytes;
        return await readers.ReadAsync(
            job,
            detector,
            await request.ReadBodyAsync(ImageDecoder.MaxFileBytes),
            request.HttpContext.RequestAborted
        );
    }
}
