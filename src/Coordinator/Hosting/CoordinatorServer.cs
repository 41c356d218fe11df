using System.Security.Cryptography.X509Certificates;
using FedOcr.Coordinator.Http;
using FedOcr.Coordinator.Versions;
using FedOcr.Protocol.Devices;
using FedOcr.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Coordinator.Hosting;

/// <param name="Urls">Where to listen, separated by semicolons.</param>
/// <param name="Certificate">For https addresses.</param>
/// <param name="Chain">The certificates between that one and its root.</param>
/// <param name="CallsPerSecond">The most that one network address may make.</param>
internal sealed record FrontSettings(
    string Urls,
    X509Certificate2? Certificate = null,
    X509Certificate2Collection? Chain = null,
    int CallsPerSecond = 5000
);

/// <summary>The HTTP front as a web server, before a silo or a cluster client.</summary>
internal static class CoordinatorServer
{
    // What a connection may hold while its call waits its turn. The default of 1 MB is too much for 10,000 devices.
    private const int ConnectionBufferBytes = 32 << 10;

    public static WebApplication Build(FrontSettings front, Action<IHostApplicationBuilder> addGrains)
    {
        WebApplicationBuilder builder = WebServers.CreateBuilder(front.Urls);
        builder
            .WebHost.UseKestrelHttpsConfiguration()
            .UseSockets(sockets => sockets.MaxReadBufferSize = ConnectionBufferBytes)
            .ConfigureKestrel(kestrel =>
            {
                kestrel.Limits.MaxRequestBodySize = Wire.MaxBodyBytes;
                kestrel.Limits.MaxRequestHeadersTotalSize = ConnectionBufferBytes / 2;
                kestrel.ConfigureHttpsDefaults(https =>
                    (https.ServerCertificate, https.ServerCertificateChain) = (front.Certificate, front.Chain)
                );
            });
        builder
            .Services.AddRateLimiter(limits => RateLimits.Configure(limits, front.CallsPerSecond))
            .AddApiDocument()
            .AddSingleton<ProductionReaders>();
        addGrains(builder);

        WebApplication app = builder.Build();
        app.UseWhen(context => !DeviceRoutes.IsFromDevice(context), browsers => browsers.UseBrowserGuards());
        app.UseRefusalCounting();
        app.UseMiddleware<Problems>();
        app.UseRateLimiter();
        app.MapHealthRoutes();
        app.MapDeviceRoutes();
        app.MapAdminRoutes();
        app.MapOpenApi();
        app.MapEmbeddedPages(typeof(CoordinatorServer).Assembly);
        return app;
    }
}
