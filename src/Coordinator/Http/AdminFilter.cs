using FedOcr.Coordinator.Admin;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using Microsoft.AspNetCore.Http;

namespace FedOcr.Coordinator.Http;

/// <summary>Marks a route that takes a body but needs no audit entry.</summary>
internal sealed class ChangesNothing;

/// <summary>Marks a route that changes nothing, and is still closed to a read-only token.</summary>
internal sealed class AdminsOnly;

/// <summary>What the audit trail should say of a call's body, if the call succeeds.</summary>
internal sealed record AuditDetail(string Text);

/// <summary>
/// Stands before every admin route: it checks the token, writes the reply, and puts each call that could change
/// something in the audit trail.
/// </summary>
internal sealed class AdminFilter(IGrainFactory grains) : IEndpointFilter
{
    public async ValueTask<object?> InvokeAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        HttpContext call = context.HttpContext;
        TokenStatus token = await grains.IdentifyAsync(call.Request.BearerToken());
        call.Features.Set(token);
        if (MayChangeSomething(call))
        {
            return await InvokeAuditedAsync(context, next, token);
        }

        if (call.GetEndpoint()?.Metadata.GetMetadata<AdminsOnly>() is not null)
        {
            EnsureAdmin(token);
        }

        object? found = await next(context);
        return found is byte[] file ? Results.Bytes(file) : Results.Json(found, Json.Options);
    }

    private static bool MayChangeSomething(HttpContext call) =>
        !HttpMethods.IsGet(call.Request.Method) && call.GetEndpoint()?.Metadata.GetMetadata<ChangesNothing>() is null;

    private static void EnsureAdmin(TokenStatus token)
    {
        if (token.Role != TokenRole.Admin)
        {
            throw new RefusalException(
                Refusal.Forbidden,
                $"the token '{token.Name}' is read-only, and this needs an admin's."
            );
        }
    }

    private async Task<IResult> InvokeAuditedAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next,
        TokenStatus token
    )
    {
        HttpRequest request = context.HttpContext.Request;
        string action = $"{request.Method} {request.Path.Value}{request.QueryString}";
        string address = $"{context.HttpContext.Connection.RemoteIpAddress}";
        IAuditGrain audit = grains.Audit();
        long entry = await audit.BeginAsync(action, token, address);

        object? reply;
        try
        {
            EnsureAdmin(token);
            reply = await next(context);
        }
        catch (Exception e)
        {
            await audit.EndAsync(entry, action, Problems.StatusOf(e));
            throw;
        }

        int status = context.HttpContext.Response.StatusCode;
        if (context.HttpContext.Features.Get<AuditDetail>() is { } detail)
        {
            action = $"{action} ({detail.Text})";
        }

        await audit.EndAsync(entry, action, status);
        return Results.Json(reply, Json.Options, statusCode: status);
    }
}
