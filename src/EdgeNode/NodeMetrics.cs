using System.Diagnostics.Metrics;
using FedOcr.Web;

namespace FedOcr.ClientNode;

/// <summary>
/// What a node measures. It is served to the site's own monitoring, and never sent to the coordinator.
/// </summary>
internal sealed class NodeMetrics
{
    private readonly Counter<long> _trained;
    private readonly Counter<long> _uploaded;
    private readonly Histogram<double> _trainingSeconds;
    private readonly Histogram<double> _readingSeconds;
    private readonly Gauge<double> _loss;
    private readonly Gauge<int> _stickers;
    private readonly Gauge<int> _doubts;

    public NodeMetrics(IMeterFactory meters)
    {
        Meter meter = meters.Create("FedOcr.ClientNode");
        _trained = meter.CreateCounter<long>(
            "fedocr.node.trained_stickers",
            null,
            "Stickers that have gone through a training step."
        );
        _uploaded = meter.CreateCounter<long>("fedocr.node.upload", "By", "Deltas sent.");
        _trainingSeconds = meter.CreateHistogram<double>(
            "fedocr.node.training.duration",
            "s",
            "This node's work in one round.",
            advice: new() { HistogramBucketBoundaries = [0.03, 0.1, 0.3, 1, 3, 10, 60, 300] }
        );
        _readingSeconds = meter.CreateReadingHistogram("fedocr.node.reading.duration");
        _loss = meter.CreateGauge<double>("fedocr.node.loss", null, "The latest training loss.");
        _stickers = meter.CreateGauge<int>("fedocr.node.stickers", null, "Labelled stickers on this node.");
        _doubts = meter.CreateGauge<int>("fedocr.node.review_queue", null, "Readings that wait for review.");
    }

    public void Trained(int stickers, TimeSpan took, float loss)
    {
        _trained.Add(stickers);
        _trainingSeconds.Record(took.TotalSeconds);
        _loss.Record(loss);
    }

    public void Uploaded(int bytes) => _uploaded.Add(bytes);

    public void Loaded(int stickers) => _stickers.Record(stickers);

    public void Read(TimeSpan took) => _readingSeconds.Record(took.TotalSeconds);

    public void Queued(int doubts) => _doubts.Record(doubts);
}
