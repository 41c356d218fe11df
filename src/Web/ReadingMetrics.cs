using System.Diagnostics.Metrics;

namespace FedOcr.Web;

/// <summary>Coordinators and nodes time their readings in the same buckets, so that the two can be compared.</summary>
internal static class ReadingMetrics
{
    public static Histogram<double> CreateReadingHistogram(this Meter meter, string name) =>
        meter.CreateHistogram<double>(
            name,
            "s",
            "Decoding and reading one image.",
            advice: new() { HistogramBucketBoundaries = [0.0005, 0.002, 0.01, 0.05, 0.25, 1, 5] }
        );
}
