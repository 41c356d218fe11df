using System.CommandLine;
using System.Net.Sockets;
using FedOcr.Coordinator;
using FedOcr.Coordinator.Hosting;
using FedOcr.Inference;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Cli.Fleet;

internal sealed class CoordinatorCommand : Command
{
    private const string DefaultUrl = "http://127.0.0.1:5080";

    private readonly Option<string> _state = Flags.Required("--state", "The folder for jobs, models and the admin token.");
    private readonly Option<string?> _urls = Flags.Optional("--urls", $"Where to listen; separate several with semicolons. Default: {DefaultUrl}.");
    private readonly Option<bool> _insecure = new("--allow-insecure") { Description = "Allow plain HTTP beyond loopback, as behind a proxy that adds TLS." };
    private readonly Terminal _terminal;

    public CoordinatorCommand(Terminal terminal)
        : base("coordinator", "Run a coordinator until it is stopped.")
    {
        _terminal = terminal;
        this.Declare(_state, _urls, _insecure);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult given, CancellationToken cancellation)
    {
        string urls = given.GetValue(_urls) ?? DefaultUrl;
        foreach (string url in urls.Split(';'))
        {
            if (!Uri.TryCreate(url.Replace("//*", "//0.0.0.0").Replace("//+", "//0.0.0.0"), UriKind.Absolute, out Uri? address) || address is not { Scheme: "http", PathAndQuery: "/" })
            {
                throw new InputException($"--urls has '{url}'. Give an http address with no path, such as {DefaultUrl}.");
            }

            if (!address.IsLoopback && !given.GetValue(_insecure))
            {
                throw new InputException($"--urls has '{url}', where tokens would cross the network unencrypted. Listen on loopback behind a TLS proxy, or add --allow-insecure.");
            }
        }

        string folder = given.GetRequiredValue(_state);
        using var state = new StateFolder(folder);
        await using WebApplication server = CoordinatorServer.Build(state.Storage, state.AdminToken, urls, new CoordinatorOptions(), ServiceLogging.Configure);
        try
        {
            await server.StartAsync(cancellation);
        }
        catch (Exception e) when (e is IOException or SocketException or InvalidOperationException)
        {
            throw new InputException($"cannot listen on {urls}: {e.Message} Choose another address with --urls.", e);
        }

        _terminal.Note($"Listening on {string.Join(' ', server.Urls)} with the admin token in {Path.Combine(folder, StateFolder.TokenFileName)}");
        await server.WaitForShutdownAsync(cancellation);
    }
}
