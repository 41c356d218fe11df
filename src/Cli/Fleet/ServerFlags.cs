using System.CommandLine;
using System.Net.Sockets;
using FedOcr.Coordinator.Hosting;
using FedOcr.Coordinator.Storage;
using FedOcr.Inference;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Cli.Fleet;

/// <summary>What <c>coordinator</c> and <c>gateway</c> share: where to listen, and how to reach the cluster.</summary>
internal sealed class ServerFlags(Terminal terminal)
{
    private const string DefaultUrl = "http://127.0.0.1:5080";

    private readonly Option<string?> _urls = Flags.Optional("--urls", $"Where to listen; separate several with semicolons. Default: {DefaultUrl}.");
    private readonly Option<string?> _certificate = Flags.Optional("--tls-cert", "The PEM certificate, with its chain, for https addresses.");
    private readonly Option<string?> _key = Flags.Optional("--tls-key", "Its PEM key.");
    private readonly Option<bool> _insecure = new("--allow-insecure") { Description = "Allow listening beyond loopback without TLS, as on a private network behind a proxy." };
    private readonly Option<int?> _rate = Flags.Number("--rate-limit", "Calls a second from one network address. Default: 5000.", 1, 10_000_000);
    private readonly Option<string?> _redis = Flags.Optional("--redis", "The cluster's Redis, as HOST:PORT[,password=…][,ssl=true]. Default: FEDOCR_REDIS.");
    private readonly Option<string?> _memberCertificate = Flags.Optional("--cluster-cert", "This process's PEM certificate, for mutual TLS within the cluster.");
    private readonly Option<string?> _memberKey = Flags.Optional("--cluster-key", "Its PEM key.");
    private readonly Option<string?> _memberAuthority = Flags.Optional("--cluster-ca", "The PEM authority that issues the cluster's certificates, and no others.");

    public Option[] Options => [_urls, _certificate, _key, _insecure, _rate, _redis, _memberCertificate, _memberKey, _memberAuthority];

    public bool AllowsInsecure(ParseResult given) => given.GetValue(_insecure);

    /// <summary>Null if no Redis is named.</summary>
    public async Task<ClusterSettings?> ClusterAsync(ParseResult given) =>
        given.ValueOrVariable(_redis, "FEDOCR_REDIS") is { } redis ? new ClusterSettings(Tls: MemberTls(given), Redis: await RedisChecks.CheckAsync(redis, terminal.Warn)) : null;

    public FrontSettings Front(ParseResult given)
    {
        var front = new FrontSettings(given.GetValue(_urls) ?? DefaultUrl);
        string? certificate = given.GetValue(_certificate);
        foreach (string url in front.Urls.Split(';'))
        {
            string? fault = Uri.TryCreate(url.Replace("//*", "//0.0.0.0").Replace("//+", "//0.0.0.0"), UriKind.Absolute, out Uri? address) switch
            {
                _ when address is not { Scheme: "http" or "https", PathAndQuery: "/" } => $"Give an http or https address with no path, such as {DefaultUrl}.",
                _ when address.Scheme == "https" => certificate is null ? "Give its certificate with --tls-cert and --tls-key." : null,
                _ => address.IsLoopback || AllowsInsecure(given) ? null : "Tokens would cross the network unencrypted. Use https with --tls-cert, or add --allow-insecure.",
            };
            if (fault is not null)
            {
                throw new InputException($"--urls has '{url}'. {fault}");
            }
        }

        front = front with { CallsPerSecond = given.GetValue(_rate) ?? front.CallsPerSecond };
        return certificate is null ? front : front with { Certificate = PemFiles.WithKey(certificate, given.GetValue(_key)), Chain = PemFiles.Certificates(certificate) };
    }

    /// <summary>Serves until told to stop.</summary>
    public async Task ServeAsync(FrontSettings front, Action<IHostApplicationBuilder> addGrains, string role, CancellationToken cancellation)
    {
        await using WebApplication server = CoordinatorServer.Build(front, builder =>
        {
            ServiceLogging.Configure(builder.Logging);
            addGrains(builder);
        });
        try
        {
            await server.StartAsync(cancellation);
        }
        catch (Exception e) when (e is IOException or SocketException or InvalidOperationException or Microsoft.AspNetCore.Connections.AddressInUseException)
        {
            await server.StopAsync(CancellationToken.None);
            throw new InputException($"cannot listen: {e.Message.TrimEnd('.')}. Choose another address or port.", e);
        }

        terminal.Note($"Listening on {string.Join(' ', server.Urls)} {role}");
        await server.WaitForShutdownAsync(cancellation);
    }

    private MutualTls? MemberTls(ParseResult given)
    {
        var (certificate, authority) = (given.GetValue(_memberCertificate), given.GetValue(_memberAuthority));
        if (certificate is null || authority is null)
        {
            return certificate == authority ? null : throw new InputException("--cluster-cert and --cluster-ca go together. Give both.");
        }

        var tls = new MutualTls(PemFiles.WithKey(certificate, given.GetValue(_memberKey)), PemFiles.Certificates(authority));
        return tls.IsMember(tls.Certificate) ? tls : throw new InputException($"{certificate}: it has expired, or was not issued by {authority}. Issue a new one.");
    }
}
