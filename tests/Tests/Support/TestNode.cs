using FedOcr.ClientNode;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Tests.Support;

/// <summary>A node in this process, hosted as an app would host it.</summary>
internal sealed class TestNode(IHost host) : IAsyncDisposable
{
    public Task Finished => host.Services.GetServices<IHostedService>().OfType<NodeWorker>().Single().ExecuteTask!;

    public static async Task<TestNode> StartAsync(
        TestCoordinator coordinator,
        TempFolder folder,
        Func<NodeOptions, NodeOptions> adjust
    )
    {
        var invite = await coordinator.InviteAsync("north");
        var options = new NodeOptions
        {
            Urls = [coordinator.Http.Url],
            StateFolder = folder["node"],
            Invite = invite.ToToken(),
        };

        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddFedOcrNode(adjust(options));
        IHost host = builder.Build();
        await host.StartAsync(Stop);
        return new TestNode(host);
    }

    public async ValueTask DisposeAsync()
    {
        await host.StopAsync();
        host.Dispose();
    }
}
