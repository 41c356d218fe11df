using System.CommandLine;
using FedOcr.Coordinator.Hosting;
using FedOcr.Inference;

namespace FedOcr.Cli.Fleet;

internal sealed class GatewayCommand : Command
{
    public GatewayCommand(Terminal terminal)
        : base("gateway", "Run a stateless HTTP front before a cluster's silos.")
    {
        var server = new ServerFlags(terminal);
        this.Declare(server.Options);
        SetAction(
            async (given, cancellation) =>
            {
                FrontSettings front = server.Front(given);
                ClusterSettings cluster = await server.ClusterAsync(given)
                    ?? throw new InputException("--redis is missing. Give the Redis that the silos use.");
                terminal.Note("Looking for a silo.");
                await server.ServeAsync(
                    given,
                    front,
                    builder => builder.AddClusterClient(cluster),
                    "as a gateway",
                    cancellation
                );
            }
        );
    }
}
