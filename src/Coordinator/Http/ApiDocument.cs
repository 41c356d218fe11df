using System.Text.Json.Serialization;
using FedOcr.Protocol;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace FedOcr.Coordinator.Http;

/// <summary>The OpenAPI description of the admin API. It holds nothing of any job, so it needs no token.</summary>
internal static class ApiDocument
{
    private const string Scheme = "adminToken";

    public static IServiceCollection AddApiDocument(this IServiceCollection services) =>
        services
            .ConfigureHttpJsonOptions(json =>
                Json.Configure(json.SerializerOptions).NumberHandling = JsonNumberHandling.Strict
            )
            .AddOpenApi(options =>
                options
                    .AddDocumentTransformer(
                        (document, _, _) =>
                        {
                            document.Info = new OpenApiInfo { Title = "FedOcr admin API", Version = "1" };
                            document.Servers = [];
                            document.AddComponent(
                                Scheme,
                                new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" }
                            );
                            document.Security = [new() { [new OpenApiSecuritySchemeReference(Scheme, document)] = [] }];
                            return Task.CompletedTask;
                        }
                    )
                    .AddSchemaTransformer(
                        (schema, context, _) =>
                        {
                            // Replies leave out what is null.
                            schema.Required?.ExceptWith(
                                context
                                    .JsonTypeInfo.Properties.Where(property => property.IsGetNullable)
                                    .Select(property => property.Name)
                            );
                            return Task.CompletedTask;
                        }
                    )
            );
}
