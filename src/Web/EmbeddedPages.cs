using System.Reflection;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;

namespace FedOcr.Web;

/// <summary>
/// Serves the files that a project embeds under "pages/", with the look and helpers that all pages share.
/// </summary>
internal static class EmbeddedPages
{
    private const string Prefix = "pages/";

    // Only our own files run or load, and no other site may frame a page.
    private const string Policy =
        "default-src 'self'; img-src 'self' blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

    public static void MapEmbeddedPages(this IEndpointRouteBuilder routes, Assembly owner)
    {
        MapPagesOf(owner, routes);
        MapPagesOf(typeof(EmbeddedPages).Assembly, routes);
    }

    /// <summary>For a page that must stand alone.</summary>
    public static string Theme()
    {
        Stream theme = typeof(EmbeddedPages).Assembly.GetManifestResourceStream(Prefix + "theme.css")!;
        using var reader = new StreamReader(theme);
        return reader.ReadToEnd();
    }

    public static void UseBrowserGuards(this IApplicationBuilder app) => app.Use(GuardAsync);

    private static Task GuardAsync(HttpContext context, RequestDelegate next)
    {
        IHeaderDictionary headers = context.Response.Headers;
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.CacheControl = "no-store";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        return next(context);
    }

    private static void MapPagesOf(Assembly assembly, IEndpointRouteBuilder routes)
    {
        string[] resources = assembly.GetManifestResourceNames();
        foreach (string name in resources.Where(name => name.StartsWith(Prefix, StringComparison.Ordinal)))
        {
            string route = name == Prefix + "index.html" ? "/" : name;
            routes.MapGet(route, () => Serve(assembly, name)).ExcludeFromDescription();
        }
    }

    private static IResult Serve(Assembly assembly, string name) =>
        Results.Stream(assembly.GetManifestResourceStream(name)!, MediaTypeOf(name));

    private static string MediaTypeOf(string name) =>
        Path.GetExtension(name) switch
        {
            ".html" => "text/html; charset=utf-8",
            ".css" => "text/css; charset=utf-8",
            ".svg" => "image/svg+xml",
            _ => "text/javascript; charset=utf-8",
        };
}
