using System.CommandLine;
using FedOcr.Inference;
using FedOcr.Web;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;
using OpenTelemetry.Exporter;
using OpenTelemetry.Metrics;
using OpenTelemetry.Resources;
using OpenTelemetry.Trace;

namespace FedOcr.Cli.Fleet;

internal enum LogFormat
{
    Text,
    Json,
}

/// <summary>How a long-running command logs, and where its metrics and traces go. Both are off until asked for.</summary>
internal sealed class TelemetryFlags
{
    private readonly Option<string?> _metrics = Flags.Optional(
        "--metrics",
        "Serve Prometheus metrics at this address, such as http://127.0.0.1:9464."
    );
    private readonly Option<string?> _otlp = Flags.Optional(
        "--otlp",
        "Send traces of rounds to this OTLP/HTTP collector, such as http://127.0.0.1:4318. Default: OTEL_EXPORTER_OTLP_ENDPOINT."
    );
    private readonly Option<LogFormat?> _format = Flags.Choice<LogFormat>("--log-format", "Default: text.");
    private readonly Option<bool> _insecure = new("--allow-insecure")
    {
        Description = "Allow listening beyond loopback without TLS, as on a private network behind a proxy.",
    };

    public Option[] Options => [_metrics, _otlp, _format, _insecure];

    public bool AllowsInsecure(ParseResult given) => given.GetValue(_insecure);

    /// <summary>One line for each event of ours, on standard error. A failure to start is reported by the command, without a stack trace.</summary>
    public void ConfigureLogging(ParseResult given, ILoggingBuilder logging)
    {
        logging
            .SetMinimumLevel(LogLevel.Error)
            .AddFilter("FedOcr", LogLevel.Information)
            .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
            .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace);
        _ =
            given.GetValue(_format) == LogFormat.Json
                ? logging.AddJsonConsole(format => (format.UseUtcTimestamp, format.TimestampFormat) = (true, "O"))
                : logging.AddSimpleConsole(format => (format.SingleLine, format.TimestampFormat) = (true, "HH:mm:ss "));
    }

    /// <summary>Metrics have a port of their own, so that a scraper needs no admin token and a device cannot reach them.</summary>
    public async Task<IAsyncDisposable> StartAsync(ParseResult given, Terminal terminal, CancellationToken cancellation)
    {
        var running = new Running();
        if (given.ValueOrVariable(_otlp, "OTEL_EXPORTER_OTLP_ENDPOINT") is { } collector)
        {
            running.Traces = StartTraces(collector, followsVariables: given.GetValue(_otlp) is null);
        }

        if (given.GetValue(_metrics) is { } url)
        {
            running.Metrics = Flags.ListeningAddress(url) switch
            {
                not { Scheme: "http" } => throw new InputException(
                    $"--metrics is '{url}'. Give an http address with no path, such as http://127.0.0.1:9464."
                ),
                { IsLoopback: false } when !AllowsInsecure(given) => throw new InputException(
                    $"--metrics is '{url}', where anyone who can connect could read them. Use loopback, or add --allow-insecure."
                ),
                _ => BuildMetricsServer(url),
            };
            await WebServers.ListenAsync(running.Metrics, cancellation);
            terminal.Note($"Metrics are at {running.Metrics.Urls.First()}/metrics");
        }

        return running;
    }

    private static TracerProvider StartTraces(string collector, bool followsVariables) =>
        Uri.TryCreate($"{collector.TrimEnd('/')}/v1/traces", UriKind.Absolute, out Uri? endpoint)
        && endpoint.Scheme is "http" or "https"
            ? OpenTelemetry
                .Sdk.CreateTracerProviderBuilder()
                .ConfigureResource(resource => resource.AddService("fedocr"))
                .AddSource("FedOcr.*")
                .AddOtlpExporter(exporter =>
                {
                    if (!followsVariables)
                    {
                        (exporter.Protocol, exporter.Endpoint) = (OtlpExportProtocol.HttpProtobuf, endpoint);
                    }
                })
                .Build()
            : throw new InputException(
                $"the OTLP collector is '{collector}'. Give --otlp an address such as http://127.0.0.1:4318."
            );

    private static WebApplication BuildMetricsServer(string url)
    {
        WebApplicationBuilder builder = WebServers.CreateBuilder(url);
        builder
            .Services.AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter("FedOcr.*", "Microsoft.Orleans", "System.Runtime")
                    .AddView(PrometheusNames.For)
                    .AddPrometheusExporter(exporter =>
                        (exporter.ScopeInfoEnabled, exporter.TargetInfoEnabled) = (false, false)
                    )
            );
        WebApplication server = builder.Build();
        server.MapPrometheusScrapingEndpoint();
        return server;
    }

    private sealed class Running : IAsyncDisposable
    {
        public TracerProvider? Traces { get; set; }

        public WebApplication? Metrics { get; set; }

        public ValueTask DisposeAsync()
        {
            Traces?.Dispose();
            return Metrics?.DisposeAsync() ?? ValueTask.CompletedTask;
        }
    }
}
