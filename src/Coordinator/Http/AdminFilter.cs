using FedOcr.Coordinator.Admin;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using Microsoft.AspNetCore.Http;

namespace FedOcr.Coordinator.Http;

/// <summary>Marks a route that takes a body but needs no audit entry.</summary>
internal sealed class ChangesNothing;

/// <summary>
/// Stands before every admin route: it checks the token, writes the reply, and puts each call that could change
/// something in the audit trail.
/// </summary>
internal sealed class AdminFilter(IGrainFactory grains) : IEndpointFilter
{
    private const int TokenHashShown = 8;

    public async ValueTask<object?> InvokeAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        string token = context.HttpContext.Request.BearerToken();
        if (!await grains.IsAdminTokenAsync(token))
        {
            throw new RefusalException(
                Refusal.Unauthorized,
                "the admin token is missing or wrong. It is in admin.token, in a coordinator's state folder."
            );
        }

        if (MayChangeSomething(context.HttpContext))
        {
            return await InvokeAuditedAsync(context, next, token);
        }

        object? found = await next(context);
        return found is byte[] file ? Results.Bytes(file) : Results.Json(found, Json.Options);
    }

    private static bool MayChangeSomething(HttpContext call) =>
        !HttpMethods.IsGet(call.Request.Method) && call.GetEndpoint()?.Metadata.GetMetadata<ChangesNothing>() is null;

    private async Task<IResult> InvokeAuditedAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next,
        string token
    )
    {
        HttpRequest request = context.HttpContext.Request;
        string action = $"{request.Method} {request.Path.Value}{request.QueryString}";
        string address = $"{context.HttpContext.Connection.RemoteIpAddress}";
        IAuditGrain audit = grains.Audit();
        long entry = await audit.BeginAsync(action, AdminTokens.HashOf(token)[..TokenHashShown], address);

        object? reply;
        try
        {
            reply = await next(context);
        }
        catch (Exception e)
        {
            await audit.EndAsync(entry, action, Problems.StatusOf(e));
            throw;
        }

        int status = StatusCodes.Status200OK;
        if (reply is JobStatus created && !request.RouteValues.ContainsKey("job"))
        {
            // A new job's name is in the body, not the path.
            action = $"{action} ({created.Name})";
            status = StatusCodes.Status201Created;
        }

        await audit.EndAsync(entry, action, status);
        return Results.Json(reply, Json.Options, statusCode: status);
    }
}
