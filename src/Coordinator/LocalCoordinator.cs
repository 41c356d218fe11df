using FedOcr.Coordinator.Hosting;
using FedOcr.Coordinator.Storage;
using FedOcr.Inference;
using FedOcr.Web;
using Microsoft.AspNetCore.Builder;
using Orleans.Storage;

namespace FedOcr.Coordinator;

/// <summary>
/// A coordinator inside your own program, on SQLite. It serves what <c>fedocr coordinator</c> serves, from the same
/// kind of state folder.
/// </summary>
public sealed class LocalCoordinator : IAsyncDisposable
{
    private readonly StateFolder _state;
    private readonly WebApplication _server;

    private LocalCoordinator(StateFolder state, WebApplication server, string token)
    {
        _state = state;
        _server = server;
        AdminToken = token;
    }

    /// <summary>Where it listens.</summary>
    public Uri Url => new(_server.Urls.First());

    /// <summary>
    /// The token for the admin commands and the dashboard. It is also in <c>admin.token</c> in the state folder.
    /// </summary>
    public string AdminToken { get; }

    internal IServiceProvider Services => _server.Services;

    /// <summary>Starts listening.</summary>
    /// <param name="stateFolder">Where jobs, models and the admin token are kept.</param>
    /// <param name="url">
    /// An http address on loopback; port 0 takes any free one. To serve other machines, put a TLS proxy in front.
    /// </param>
    /// <param name="options">Further settings.</param>
    /// <param name="cancellation">Gives up starting.</param>
    /// <exception cref="InputException">The address or the folder cannot be used.</exception>
    public static Task<LocalCoordinator> StartAsync(
        string stateFolder,
        Uri url,
        CoordinatorOptions? options = null,
        CancellationToken cancellation = default
    ) => StartAsync(stateFolder, url, options ?? new(), storage => storage, cancellation);

    /// <inheritdoc/>
    public async ValueTask DisposeAsync()
    {
        await _server.StopAsync();
        await _server.DisposeAsync();
        _state.Dispose();
    }

    internal static async Task<LocalCoordinator> StartAsync(
        string stateFolder,
        Uri url,
        CoordinatorOptions options,
        Func<IGrainStorage, IGrainStorage> wrap,
        CancellationToken cancellation
    )
    {
        if (url is not { IsAbsoluteUri: true, Scheme: "http", IsLoopback: true })
        {
            throw new InputException(
                $"{url} is not an http address on loopback, so tokens could cross the network unencrypted. "
                    + "Give one such as http://127.0.0.1:5080."
            );
        }

        var state = new StateFolder(stateFolder);
        try
        {
            string token = state.ReadOrCreateToken();
            IStore store = await StoreGuard.OpenDatabaseAsync(state);
            var front = new FrontSettings(url.GetLeftPart(UriPartial.Authority));
            WebApplication server = CoordinatorServer.Build(front, builder =>
                builder.AddLoneCoordinator(wrap(builder.Watch(store)), token, options)
            );
            await WebServers.ListenAsync(server, cancellation);
            return new LocalCoordinator(state, server, token);
        }
        catch
        {
            state.Dispose();
            throw;
        }
    }
}
