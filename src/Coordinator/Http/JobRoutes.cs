using System.Text;
using FedOcr.Coordinator.Admin;
using FedOcr.Inference;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace FedOcr.Coordinator.Http;

/// <summary>The handlers that create and change jobs.</summary>
internal static class JobRoutes
{
    private const char ByteOrderMark = '\uFEFF';

    private static readonly FormOptions InMemory = new() { MemoryBufferThreshold = Wire.MaxBodyBytes };

    /// <summary>The body is a job file, or a form that holds one and a model file.</summary>
    public static async Task<JobStatus> CreateAsync(AdminFront admin, HttpRequest request, string? after)
    {
        bool isForm = request.ContentType?.StartsWith("multipart/", StringComparison.OrdinalIgnoreCase) is true;
        var (text, init) = isForm ? await ReadFormAsync(request) : (await ReadTextAsync(request), null);
        text = text.TrimStart(ByteOrderMark);

        var job = new NewJob(JobFile.Parse(text))
        {
            NamesModel = JobFile.Sets(text, nameof(JobSettings.Model)),
            After = after,
            Init = init,
        };
        JobStatus created = await admin.CreateJobAsync(job);
        request.HttpContext.Features.Set(new AuditDetail(created.Name));
        request.HttpContext.Response.StatusCode = StatusCodes.Status201Created;
        return created;
    }

    /// <summary>The changes stand in the query, so that the audit trail shows them.</summary>
    public static Task<JobStatus> ChangeAsync(AdminFront admin, HttpRequest request, string job) =>
        admin.ChangeAsync(job, request.Query.ToDictionary(change => change.Key, change => change.Value.ToString()));

    private static async Task<string> ReadTextAsync(HttpRequest request) =>
        Encoding.UTF8.GetString((await request.ReadBodyAsync(JobFile.MaxBytes)).Span);

    private static async Task<(string Text, Model? Init)> ReadFormAsync(HttpRequest request)
    {
        IFormCollection form;
        try
        {
            form = await request.ReadFormAsync(InMemory, request.HttpContext.RequestAborted);
        }
        catch (Exception e) when (e is InvalidDataException or (IOException and not BadHttpRequestException))
        {
            throw new InputException("the form is cut short or garbled. Send it again.", e);
        }

        byte[]? job = await ReadFileAsync(form, AdminClient.JobPart);
        byte[]? init = await ReadFileAsync(form, AdminClient.InitPart);
        if (job is not { Length: <= JobFile.MaxBytes } || init is null)
        {
            throw new RefusalException(
                Refusal.Invalid,
                $"the form needs two files: '{AdminClient.JobPart}', a job file, and '{AdminClient.InitPart}', a model."
            );
        }

        return (Encoding.UTF8.GetString(job), ModelFile.FromBytes(init));
    }

    private static async Task<byte[]?> ReadFileAsync(IFormCollection form, string name)
    {
        if (form.Files[name] is not { } file)
        {
            return null;
        }

        using var bytes = new MemoryStream();
        await file.CopyToAsync(bytes);
        return bytes.ToArray();
    }
}
