using FedOcr.Coordinator.Admin;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using Microsoft.AspNetCore.Http;

namespace FedOcr.Coordinator.Http;

/// <summary>Marks a route that takes a body but needs no audit entry.</summary>
internal sealed class ChangesNothing;

/// <summary>Stands before every admin route: it checks the token, writes the reply, and puts each call that could change something in the audit trail.</summary>
internal sealed class AdminFilter(IGrainFactory grains) : IEndpointFilter
{
    private const int TokenHashShown = 8;

    public async ValueTask<object?> InvokeAsync(EndpointFilterInvocationContext context, EndpointFilterDelegate next)
    {
        HttpRequest request = context.HttpContext.Request;
        string token = request.BearerToken();
        if (!await grains.IsAdminTokenAsync(token))
        {
            throw new RefusalException(
                Refusal.Unauthorized,
                "the admin token is missing or wrong. It is in admin.token, in a coordinator's state folder."
            );
        }

        if (
            HttpMethods.IsGet(request.Method)
            || context.HttpContext.GetEndpoint()?.Metadata.GetMetadata<ChangesNothing>() is not null
        )
        {
            object? found = await next(context);
            return found is byte[] file ? Results.Bytes(file) : Results.Json(found, Json.Options);
        }

        string action = $"{request.Method} {request.Path.Value}{request.QueryString}";
        long entry = await grains
            .Audit()
            .BeginAsync(
                action,
                AdminTokens.HashOf(token)[..TokenHashShown],
                $"{context.HttpContext.Connection.RemoteIpAddress}"
            );
        object? reply;
        try
        {
            reply = await next(context);
        }
        catch (Exception e)
        {
            await grains.Audit().EndAsync(entry, action, Problems.StatusOf(e));
            throw;
        }

        // A new job's name is in the body, not the path.
        bool created = reply is JobStatus && !request.RouteValues.ContainsKey("job");
        int status = created ? StatusCodes.Status201Created : StatusCodes.Status200OK;
        await grains.Audit().EndAsync(entry, created ? $"{action} ({((JobStatus)reply!).Name})" : action, status);
        return Results.Json(reply, Json.Options, statusCode: status);
    }
}
