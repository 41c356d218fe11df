using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace FedOcr.Web;

/// <summary>Serves the files that a project embeds under "pages/", with the look and helpers that all pages share.</summary>
internal static class EmbeddedPages
{
    private const string Prefix = "pages/";

    // Only our own files run or load, and no other site may frame a page.
    private const string Policy =
        "default-src 'self'; img-src 'self' blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    public static void MapEmbeddedPages(this IEndpointRouteBuilder routes, Assembly owner)
    {
        foreach (
            var (assembly, name) in from assembly in new[] { owner, typeof(EmbeddedPages).Assembly }
            from name in assembly.GetManifestResourceNames()
            where name.StartsWith(Prefix, StringComparison.Ordinal)
            select (assembly, name)
        )
        {
            routes
                .MapGet(name == Prefix + "index.html" ? "/" : name, () =>
                    Results.Stream(assembly.GetManifestResourceStream(name)!, MediaTypeOf(name))
                )
                .ExcludeFromDescription();
        }
    }

    /// <summary>For a page that must stand alone.</summary>
    public static string Theme()
    {
        using var reader = new StreamReader(
            typeof(EmbeddedPages).Assembly.GetManifestResourceStream(Prefix + "theme.css")!
        );
        return reader.ReadToEnd();
    }

    public static void UseBrowserGuards(this IApplicationBuilder app) =>
        app.Use(
            (context, next) =>
            {
                IHeaderDictionary headers = context.Response.Headers;
                (headers.ContentSecurityPolicy, headers.XContentTypeOptions, headers.CacheControl) = (
                    Policy,
                    "nosniff",
                    "no-store"
                );
                headers["Cross-Origin-Resource-Policy"] = "same-origin";
                return next(context);
            }
        );

    private static string MediaTypeOf(string name) =>
        Path.GetExtension(name) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "text/javascript; charset=utf-8",
        };
}
