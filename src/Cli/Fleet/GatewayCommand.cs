using System.CommandLine;
using FedOcr.Coordinator.Hosting;
using FedOcr.Inference;

namespace FedOcr.Cli.Fleet;

internal sealed class GatewayCommand : Command
{
    private readonly Terminal _terminal;
    private readonly ServerFlags _server;

    public GatewayCommand(Terminal terminal)
        : base("gateway", "Run a stateless HTTP front before a cluster's silos.")
    {
        _terminal = terminal;
        _server = new ServerFlags(terminal);
        this.Declare(_server.Options);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        FrontSettings front = _server.Front(given);
        ClusterSettings cluster = await _server.ClusterAsync(given)
            ?? throw new InputException("--redis is missing. Give the Redis that the silos use.");

        _terminal.Note("Looking for a silo.");
        await _server.ServeAsync(given, front, host => host.AddClusterClient(cluster), "as a gateway", cancellation);
    }
}
