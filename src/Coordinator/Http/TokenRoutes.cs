using FedOcr.Coordinator.Admin;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;

namespace FedOcr.Coordinator.Http;

/// <summary>The admin API's routes for named tokens.</summary>
internal static class TokenRoutes
{
    public static void MapTokenRoutes(this RouteGroupBuilder all)
    {
        all.MapGet("v1/token", (HttpRequest request) => request.HttpContext.Features.GetRequiredFeature<TokenStatus>())
            .WithSummary("The caller's own token");

        RouteGroupBuilder tokens = all.MapGroup(AdminClient.TokensRoute).WithMetadata(new AdminsOnly());
        tokens.MapGet("", (IGrainFactory grains) => grains.NamedTokens().ListAsync()).WithSummary("Every named token");
        tokens
            .MapPost("{name}", CreateAsync)
            .WithSummary("Make a token whose role is admin or read-only")
            .ProducesProblem(409);
        tokens.MapPost("{name}/revoke", RevokeAsync).WithSummary("End a token at once").ProducesProblem(404);
    }

    private static Task<NewToken> CreateAsync(IGrainFactory grains, string name, string? role) =>
        grains.NamedTokens().CreateAsync(Names.Check(name, "name"), RoleOf(role));

    private static Task<TokenStatus> RevokeAsync(IGrainFactory grains, string name) =>
        grains.NamedTokens().RevokeAsync(Names.Check(name, "name"));

    private static TokenRole RoleOf(string? role) =>
        role switch
        {
            "admin" => TokenRole.Admin,
            "read-only" => TokenRole.ReadOnly,
            _ => throw new RefusalException(Refusal.Invalid, "give ?role=admin or ?role=read-only."),
        };
}
