using FedOcr.Aggregation;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Rounds;

/// <summary>Everything that a set of updates adds up to. Deltas and losses are weighted by examples, up to a cap.</summary>
[GenerateSerializer, Immutable, Alias("round-sum")]
internal sealed record RoundSum(string[] Reported, int Trained, double[] Deltas, double Examples, double Loss, Tally Validation)
{
    public Scores? Scores => Validation is { Lines: > 0, Characters: > 0 } tally
        ? new Scores((double)tally.LinesRight / tally.Lines, (double)tally.CharactersRight / tally.Characters, tally.Lines)
        : null;

    public float[] MeanDelta() => Array.ConvertAll(Deltas, sum => (float)(sum / Examples));

    /// <summary>Adds updates, or other sums, in the order given.</summary>
    internal sealed class Builder(int weights)
    {
        private readonly WeightedSum _deltas = new(weights);
        private readonly List<string> _reported = [];
        private int _trained;
        private double _loss;
        private Tally _validation = new(0, 0, 0, 0);

        public void Add(string device, Update update, double maxWeight)
        {
            double weight = Math.Min(update.Examples, maxWeight);
            if (update.Examples > 0)
            {
                _deltas.Add(update.Values(), weight);
            }

            Count([device], update.Examples > 0 ? 1 : 0, update.Loss * weight, update.Validation);
        }

        public void Add(RoundSum part)
        {
            _deltas.Merge(part.Deltas, part.Examples);
            Count(part.Reported, part.Trained, part.Loss, part.Validation);
        }

        public RoundSum Build() => new([.. _reported], _trained, _deltas.Sum, _deltas.Weight, _loss, _validation);

        private void Count(string[] reported, int trained, double loss, Tally more)
        {
            _reported.AddRange(reported);
            _trained += trained;
            _loss += loss;
            _validation = new(_validation.Lines + more.Lines, _validation.LinesRight + more.LinesRight, _validation.Characters + more.Characters, _validation.CharactersRight + more.CharactersRight);
        }
    }
}
