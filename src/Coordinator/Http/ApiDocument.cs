using System.Text.Json.Serialization;
using FedOcr.Protocol;
using Microsoft.AspNetCore.OpenApi;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace FedOcr.Coordinator.Http;

/// <summary>The OpenAPI description of the admin API. It holds nothing of any job, so it needs no token.</summary>
internal static class ApiDocument
{
    private const string Scheme = "adminToken";

    public static IServiceCollection AddApiDocument(this IServiceCollection services)
    {
        services.ConfigureHttpJsonOptions(json =>
            Json.Configure(json.SerializerOptions).NumberHandling = JsonNumberHandling.Strict
        );
        return services.AddOpenApi(options =>
        {
            options.AddDocumentTransformer((document, _, _) => DescribeAsync(document));
            options.AddSchemaTransformer((schema, context, _) => MakeNullablesOptionalAsync(schema, context));
        });
    }

    private static Task DescribeAsync(OpenApiDocument document)
    {
        document.Info = new OpenApiInfo { Title = "FedOcr admin API", Version = "1" };
        document.Servers = [];
        document.AddComponent(Scheme, new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" });
        document.Security = [new() { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
        return Task.CompletedTask;
    }

    // Replies leave out what is null.
    private static Task MakeNullablesOptionalAsync(OpenApiSchema schema, OpenApiSchemaTransformerContext context)
    {
        var nullable = context.JsonTypeInfo.Properties.Where(property => property.IsGetNullable);
        schema.Required?.ExceptWith(nullable.Select(property => property.Name));
        return Task.CompletedTask;
    }
}
