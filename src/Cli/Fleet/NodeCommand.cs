using System.CommandLine;
using FedOcr.ClientNode;
using FedOcr.Inference;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Cli.Fleet;

internal sealed class NodeCommand : Command
{
    private readonly Option<string> _data = Flags.Required("--data", "This site's labelled stickers.");
    private readonly Option<string> _state = Flags.Required("--state", "The folder for the node's credential and the production model.");
    private readonly Option<string?> _invite = Flags.Optional("--invite", "The one-time code from `device invite`. Needed on the first start only. Default: FEDOCR_INVITE.");
    private readonly Option<bool> _secure = new("--secure-aggregation") { Description = "Refuse a job that does not use secure aggregation." };
    private readonly ConnectionFlags _connection = new();

    public NodeCommand()
        : base("node", "Take part in a job with this site's data, until the job completes.")
    {
        this.Declare([_data, _state, _invite, _secure, .. _connection.Options]);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        Credential? invite = given.ValueOrVariable(_invite, "FEDOCR_INVITE") is { } code
            ? Credential.Parse(code) ?? throw new InputException("--invite is not a whole invite code. Copy all that `fedocr device invite` printed.")
            : null;
        using CoordinatorHttp http = _connection.Connect(given);

        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);
        ServiceLogging.Configure(builder.Logging);
        var options = new NodeOptions(given.GetRequiredValue(_data), given.GetRequiredValue(_state), invite) { RequiresSecureAggregation = given.GetValue(_secure) };
        builder.Services.AddSingleton(options).AddSingleton(http).AddHostedService<NodeWorker>();
        using IHost host = builder.Build();
        await host.StartAsync(cancellation);

        Task work = host.Services.GetServices<IHostedService>().OfType<NodeWorker>().Single().ExecuteTask!;
        await work.WaitAsync(cancellation).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (!work.IsFaulted)
        {
            await host.StopAsync(CancellationToken.None);
        }

        // Being told to stop is a service's ordinary end.
        await (work.IsCanceled ? Task.CompletedTask : work);
    }
}
