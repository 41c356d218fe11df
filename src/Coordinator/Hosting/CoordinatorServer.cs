using FedOcr.Coordinator.Http;
using FedOcr.Protocol.Devices;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using Orleans.Storage;

namespace FedOcr.Coordinator.Hosting;

/// <summary>The coordinator as a web server: a silo with the HTTP front.</summary>
internal static class CoordinatorServer
{
    public static WebApplication Build(IGrainStorage storage, string adminToken, string urls, CoordinatorOptions options, Action<ILoggingBuilder> logging)
    {
        // The empty builder reads no settings files or variables that happen to lie around.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls(urls).ConfigureKestrel(kestrel =>
        {
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = Wire.MaxBodyBytes;
        });
        builder.Services.AddRoutingCore();
        logging(builder.Logging);
        builder.AddCoordinator(storage, options);

        WebApplication app = builder.Build();
        app.UseMiddleware<Problems>();
        app.MapDeviceRoutes();
        app.MapAdminRoutes(adminToken);
        return app;
    }
}
