using System.Net.Sockets;
using FedOcr.Inference;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Web;

/// <summary>What every web server of ours shares.</summary>
internal static class WebServers
{
    /// <summary>
    /// It reads no settings files or variables that happen to lie around, and leaves Ctrl-C to the caller.
    /// </summary>
    public static WebApplicationBuilder CreateBuilder(string urls)
    {
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().UseUrls(urls).ConfigureKestrel(kestrel => kestrel.AddServerHeader = false);
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, CallerOwnedLifetime>();
        return builder;
    }

    public static async Task ListenAsync(WebApplication server, CancellationToken cancellation)
    {
        try
        {
            await server.StartAsync(cancellation);
        }
        catch (Exception e)
            when (e is IOException or SocketException or InvalidOperationException or AddressInUseException)
        {
            await server.StopAsync(CancellationToken.None);
            throw new InputException($"cannot listen: {e.Message.TrimEnd('.')}. Choose another address or port.", e);
        }
    }

    internal sealed class CallerOwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
