using System.CommandLine;
using FedOcr.Aggregation.Privacy;

namespace FedOcr.Cli.Training;

internal sealed class EpsilonCommand : Command
{
    public EpsilonCommand(Terminal terminal)
        : base("epsilon", "Work out the privacy that rounds of sampling and noise spend.")
    {
        var rate = Flags.Number("--sample-rate", "The chance that a device takes part in a round.", 0.0, 1);
        var noise = Flags.Number(
            "--noise",
            "The noise's standard deviation, as a multiple of the clipping norm.",
            0.01,
            1e6
        );
        var rounds = Flags.Number("--rounds", "How many rounds.", 0, int.MaxValue);
        var delta = Flags.Number("--delta", "The chance that the bound fails.", 1e-30, 0.5);
        Option<bool> json = Flags.Json();
        foreach (Option option in new Option[] { rate, noise, rounds, delta })
        {
            option.Required = true;
            Add(option);
        }

        Add(json);
        SetAction(given =>
        {
            double sampleRate = given.GetValue(rate)!.Value;
            double multiple = given.GetValue(noise)!.Value;
            int count = given.GetValue(rounds)!.Value;
            double failure = given.GetValue(delta)!.Value;
            var bounds = new Bounds(
                RenyiAccountant.Epsilon(sampleRate, multiple, count, failure),
                LossAccountant.Epsilon(sampleRate, multiple, count, failure),
                LossAccountant.EpsilonIfSampleIsKnown(sampleRate, multiple, count, failure)
            );
            terminal.PrintResult(given.GetValue(json), bounds, () =>
            {
                terminal.Print($"epsilon = {bounds.Epsilon:F3}");
                terminal.Note($"By the tighter accountant that jobs use, it is {bounds.TightEpsilon:F3}.");
                terminal.Note($"Against someone who knows who took part, it is {bounds.EpsilonIfSampleKnown:F3}.");
            });
        });
    }

    private sealed record Bounds(double Epsilon, double TightEpsilon, double EpsilonIfSampleKnown);
}
