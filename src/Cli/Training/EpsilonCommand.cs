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
            double epsilon = RenyiAccountant.Epsilon(
                given.GetValue(rate)!.Value,
                given.GetValue(noise)!.Value,
                given.GetValue(rounds)!.Value,
                given.GetValue(delta)!.Value
            );
            terminal.PrintResult(given.GetValue(json), new { Epsilon = epsilon }, () =>
                terminal.Print($"epsilon = {epsilon:F3}")
            );
        });
    }
}
