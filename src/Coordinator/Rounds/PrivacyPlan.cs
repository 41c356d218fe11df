using FedOcr.Aggregation.Privacy;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Coordinator.Rounds;

/// <summary>
/// Differential privacy for whole devices (McMahan et al. 2018). The noise is derived so that the job's last round uses
/// up its epsilon. What is spent follows from the number of closed rounds, which is stored in the same write that
/// releases a model, and which no rollback lowers.
/// </summary>
internal sealed class PrivacyPlan
{
    private readonly JobSettings _job;
    private readonly double _sampleRate;
    private readonly double _noise;
    private (int Rounds, double Epsilon) _spent;

    private PrivacyPlan(JobSettings job, double epsilon)
    {
        _job = job;
        _sampleRate = Math.Min(1, (double)job.ClientsPerRound!.Value / job.MinDevices!.Value);
        _noise = RenyiAccountant.NoiseFor(epsilon, _sampleRate, job.Rounds!.Value, job.Delta);
    }

    public static PrivacyPlan? For(JobSettings job) =>
        job.Epsilon is double epsilon ? new PrivacyPlan(job, epsilon) : null;

    /// <summary>Remembered, since every status asks and the sum is long.</summary>
    public double SpentAfter(int rounds)
    {
        if (_spent.Rounds != rounds)
        {
            _spent = (rounds, RenyiAccountant.Epsilon(_sampleRate, _noise, rounds, _job.Delta));
        }

        return _spent.Epsilon;
    }

    public string[] Choose(IReadOnlyCollection<string> roster) =>
        [.. SecretRandom.PoissonSample(roster, _sampleRate).Order(StringComparer.Ordinal)];

    /// <summary>
    /// Keeps only the noisy sum, over a fixed number of devices. Even a round that nobody joined gets its noise.
    /// </summary>
    public RoundSum Blur(RoundSum sum) =>
        new(
            Reported: [],
            Lengths: [],
            Deltas: SecretRandom.WithNoise(sum.Deltas, _noise * _job.ClipNorm!.Value),
            Examples: _job.ClientsPerRound!.Value,
            Loss: 0,
            Validation: Tally.None
        );
}
