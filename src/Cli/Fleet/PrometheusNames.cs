using System.Diagnostics.Metrics;
using OpenTelemetry.Metrics;

namespace FedOcr.Cli.Fleet;

/// <summary>Fits the meters of Orleans and the runtime to Prometheus' conventions.</summary>
internal static class PrometheusNames
{
    public static MetricStreamConfiguration? For(Instrument instrument)
    {
        if (instrument.Meter.Name.StartsWith("FedOcr", StringComparison.Ordinal))
        {
            return null;
        }

        // A view cannot convert to base units.
        if (instrument.Unit is "ms" or "MB" or "KB")
        {
            return MetricStreamConfiguration.Drop;
        }

        return new MetricStreamConfiguration
        {
            Name = Renamed(instrument.Name),
            Description = instrument.Description ?? $"{instrument.Name}, from {instrument.Meter.Name}.",
        };
    }

    // These endings are kept for histograms. Null leaves the name as it is.
    private static string? Renamed(string name)
    {
        bool EndsIn(string ending) => name.EndsWith(ending, StringComparison.Ordinal);

        if (EndsIn("count"))
        {
            return name[..^"count".Length] + "number";
        }

        return EndsIn("sum") || EndsIn("bucket") ? name + ".value" : null;
    }
}
