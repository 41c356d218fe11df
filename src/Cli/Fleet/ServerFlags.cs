using System.CommandLine;
using FedOcr.Coordinator.Hosting;
using FedOcr.Coordinator.Storage;
using FedOcr.Inference;
using FedOcr.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Cli.Fleet;

/// <summary>What <c>coordinator</c> and <c>gateway</c> share: where to listen, and how to reach the cluster.</summary>
internal sealed class ServerFlags(Terminal terminal)
{
    private const string DefaultUrl = "http://127.0.0.1:5080";

    private readonly Option<string?> _urls = Flags.Optional(
        "--urls",
        $"Where to listen; separate several with semicolons. Default: {DefaultUrl}."
    );
    private readonly Option<string?> _certificate = Flags.Optional(
        "--tls-cert",
        "The PEM certificate, with its chain, for https addresses."
    );
    private readonly Option<string?> _key = Flags.Optional("--tls-key", "Its PEM key.");
    private readonly Option<int?> _rate = Flags.Number(
        "--rate-limit",
        "Calls a second from one network address. Default: 5000.",
        1,
        10_000_000
    );
    private readonly Option<string?> _redis = Flags.Optional(
        "--redis",
        "The cluster's Redis, as HOST:PORT[,password=…][,ssl=true]. Default: FEDOCR_REDIS."
    );
    private readonly Option<string?> _memberCertificate = Flags.Optional(
        "--cluster-cert",
        "This process's PEM certificate, for mutual TLS within the cluster."
    );
    private readonly Option<string?> _memberKey = Flags.Optional("--cluster-key", "Its PEM key.");
    private readonly Option<string?> _memberAuthority = Flags.Optional(
        "--cluster-ca",
        "The PEM authority that issues the cluster's certificates, and no others."
    );
    private readonly TelemetryFlags _telemetry = new();

    public Option[] Options =>
        [
            _urls,
            _certificate,
            _key,
            _rate,
            _redis,
            _memberCertificate,
            _memberKey,
            _memberAuthority,
            .. _telemetry.Options,
        ];

    public bool AllowsInsecure(ParseResult given) => _telemetry.AllowsInsecure(given);

    /// <summary>Null if no Redis is named.</summary>
    public async Task<ClusterSettings?> ClusterAsync(ParseResult given) =>
        given.ValueOrVariable(_redis, "FEDOCR_REDIS") is { } redis
            ? new ClusterSettings(Tls: MemberTls(given), Redis: await RedisChecks.CheckAsync(redis, terminal.Warn))
            : null;

    public FrontSettings Front(ParseResult given)
    {
        var front = new FrontSettings(given.GetValue(_urls) ?? DefaultUrl);
        string? certificate = given.GetValue(_certificate);
        foreach (string url in front.Urls.Split(';'))
        {
            string? fault = Flags.ListeningAddress(url) switch
            {
                null => $"Give an http or https address with no path, such as {DefaultUrl}.",
                { Scheme: "https" } => certificate is null
                    ? "Give its certificate with --tls-cert and --tls-key."
                    : null,
                var address => address.IsLoopback || AllowsInsecure(given)
                    ? null
                    : "Tokens would cross the network unencrypted. Use https with --tls-cert, or add --allow-insecure.",
            };
            if (fault is not null)
            {
                throw new InputException($"--urls has '{url}'. {fault}");
            }
        }

        front = front with { CallsPerSecond = given.GetValue(_rate) ?? front.CallsPerSecond };
        return certificate is null
            ? front
            : front with
            {
                Certificate = PemFiles.WithKey(certificate, given.GetValue(_key)),
                Chain = PemFiles.Certificates(certificate),
            };
    }

    /// <summary>Serves until told to stop.</summary>
    public async Task ServeAsync(
        ParseResult given,
        FrontSettings front,
        Action<IHostApplicationBuilder> addGrains,
        string role,
        CancellationToken cancellation
    )
    {
        await using WebApplication server = CoordinatorServer.Build(front, builder =>
        {
            _telemetry.ConfigureLogging(given, builder.Logging);
            addGrains(builder);
        });
        await using IAsyncDisposable telemetry = await _telemetry.StartAsync(given, terminal, cancellation);
        await WebServers.ListenAsync(server, cancellation);
        terminal.Note($"Listening on {string.Join(' ', server.Urls)} {role}");
        await server.WaitForShutdownAsync(cancellation);
    }

    private MutualTls? MemberTls(ParseResult given)
    {
        var (certificate, authority) = (given.GetValue(_memberCertificate), given.GetValue(_memberAuthority));
        if (certificate is null || authority is null)
        {
            return certificate == authority
                ? null
                : throw new InputException("--cluster-cert and --cluster-ca go together. Give both.");
        }

        var tls = new MutualTls(
            PemFiles.WithKey(certificate, given.GetValue(_memberKey)),
            PemFiles.Certificates(authority)
        );
        return tls.IsMember(tls.Certificate)
            ? tls
            : throw new InputException(
                $"{certificate}: it has expired, or was not issued by {authority}. Issue a new one."
            );
    }
}
