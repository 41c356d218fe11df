using System.Diagnostics.Metrics;
using OpenTelemetry.Metrics;

namespace FedOcr.Cli.Fleet;

/// <summary>Fits the meters of Orleans and the runtime to Prometheus' conventions.</summary>
internal static class PrometheusNames
{
    public static MetricStreamConfiguration? For(Instrument instrument) =>
        instrument switch
        {
            { Meter.Name: var meter } when meter.StartsWith("FedOcr", StringComparison.Ordinal) => null,

            // A view cannot convert to base units.
            { Unit: "ms" or "MB" or "KB" } => MetricStreamConfiguration.Drop,

            // These endings are kept for histograms.
            _ => new MetricStreamConfiguration
            {
                Name =
                    instrument.Name.EndsWith("count", StringComparison.Ordinal)
                        ? instrument.Name[..^"count".Length] + "number"
                    : instrument.Name.EndsWith("sum", StringComparison.Ordinal)
                    || instrument.Name.EndsWith("bucket", StringComparison.Ordinal)
                        ? instrument.Name + ".value"
                    : null,
                Description = instrument.Description ?? $"{instrument.Name}, from {instrument.Meter.Name}.",
            },
        };
}
