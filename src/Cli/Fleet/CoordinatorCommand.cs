using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using FedOcr.Coordinator;
using FedOcr.Coordinator.Admin;
using FedOcr.Coordinator.Hosting;
using FedOcr.Coordinator.Storage;
using FedOcr.Inference;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Cli.Fleet;

internal sealed class CoordinatorCommand : Command
{
    private readonly Option<string> _state = Flags.Required(
        "--state",
        "The folder for the admin token and, without Redis, for jobs and models."
    );
    private readonly Option<string?> _advertise = Flags.Optional(
        "--advertise",
        "With Redis: this machine's address or name, at which the other silos reach it. Default: 127.0.0.1."
    );
    private readonly Option<int?> _siloPort = Flags.Number(
        "--silo-port",
        "With Redis: the port for other silos. Default: any free one.",
        1,
        65535
    );
    private readonly Option<int?> _gatewayPort = Flags.Number(
        "--gateway-port",
        "With Redis: the port for gateways, or 0 for none. Default: any free one.",
        0,
        65535
    );
    private readonly Option<bool> _onlyToken = new("--only-token")
    {
        Description = "With Redis: end the admin tokens of all other state folders. Named tokens stay.",
    };
    private readonly Terminal _terminal;
    private readonly ServerFlags _server;

    public CoordinatorCommand(Terminal terminal)
        : base("coordinator", "Run a coordinator, alone on SQLite or as one silo of a cluster on Redis.")
    {
        _terminal = terminal;
        _server = new ServerFlags(terminal);
        this.Declare([_state, .. _server.Options, _advertise, _siloPort, _gatewayPort, _onlyToken]);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        FrontSettings front = _server.Front(given);
        ClusterSettings? cluster = await _server.ClusterAsync(given);
        if (cluster is not null)
        {
            cluster = await WithEndpointsAsync(cluster, given, cancellation);
        }

        using var state = new StateFolder(given.GetRequiredValue(_state));
        string token = state.ReadOrCreateToken();
        await using RedisStore? redis = cluster is null ? null : await RedisStore.OpenAsync(cluster.Redis);
        IStore store = redis is null
            ? await StoreGuard.OpenDatabaseAsync(state)
            : await StoreGuard.CheckRedisAsync(state, redis, _terminal.Warn);
        await _server.ServeAsync(given, front, AddGrains, $"with the admin token in {state.TokenPath}", cancellation);

        void AddGrains(IHostApplicationBuilder builder)
        {
            if (cluster is null)
            {
                builder.AddLoneCoordinator(builder.Watch(store), token, new CoordinatorOptions());
                return;
            }

            builder.AddClusterSilo(cluster, builder.Watch(store), new CoordinatorOptions());
            builder.Services.AddAdminToken(token, alone: given.GetValue(_onlyToken));
        }
    }

    private async Task<ClusterSettings> WithEndpointsAsync(
        ClusterSettings cluster,
        ParseResult given,
        CancellationToken cancellation
    )
    {
        string name = given.GetValue(_advertise) ?? "127.0.0.1";
        try
        {
            // IPv4 comes before IPv6.
            IPAddress[] candidates = await Dns.GetHostAddressesAsync(name, cancellation);
            IPAddress address = candidates.MinBy(candidate => candidate.AddressFamily)!;
            if (!IPAddress.IsLoopback(address) && cluster.Tls is null && !_server.AllowsInsecure(given))
            {
                throw new InputException(
                    $"--advertise is {name}, where anyone who can connect could act as admin. "
                        + "Give --cluster-cert and --cluster-ca, or add --allow-insecure."
                );
            }

            // Both stay open until both ports are known, so that the two differ.
            using var first = new TcpListener(address, 0);
            using var second = new TcpListener(address, 0);
            return cluster with
            {
                Address = address,
                SiloPort = given.GetValue(_siloPort) ?? FreePort(first),
                GatewayPort = given.GetValue(_gatewayPort) ?? FreePort(second),
            };
        }
        catch (Exception e) when (e is SocketException or ArgumentException)
        {
            throw new InputException(
                $"--advertise is '{name}', which is not an address of this machine. "
                    + "Give one that the other silos can reach.",
                e
            );
        }
    }

    private static int FreePort(TcpListener listener)
    {
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }
}
