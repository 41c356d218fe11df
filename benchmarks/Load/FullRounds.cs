using FedOcr.Protocol.Admin;

namespace FedOcr.Load;

/// <summary>Times a whole job in which the same devices take part in every round.</summary>
internal static class FullRounds
{
    private const int RoundsShown = 3;

    public static async Task RunAsync(LoadFleet fleet, int devices, int rounds)
    {
        await fleet.EnrolAsync(devices, chosen: devices, rounds);
        await Task.WhenAll(Enumerable.Range(0, devices).Select(fleet.TakePartAsync));

        ModelVersion[] newest = await fleet.Admin.ListVersionsAsync(LoadJob.Name, Math.Min(rounds, RoundsShown));
        foreach (ModelVersion version in newest.Reverse())
        {
            double seconds = fleet.LengthOf(version.Version).TotalSeconds;
            Console.WriteLine(
                $"Round {version.Version}: "
                    + $"{version.Devices} updates of {LoadJob.Weights} weights committed in {seconds:F1} s"
            );
        }

        PrintLengths(fleet, first: Math.Min(2, rounds), last: rounds);
        Console.WriteLine($"Calls repeated after being told to wait: {fleet.Retries}");
        Console.WriteLine($"The last model's SHA-256: {newest[0].Sha256}");
    }

    public static void PrintLengths(LoadFleet fleet, int first, int last)
    {
        double[] seconds =
        [
            .. Enumerable.Range(first, last - first + 1).Select(one => fleet.LengthOf(one).TotalSeconds),
        ];
        Console.WriteLine($"Rounds {first} to {last}: mean {seconds.Average():F2} s, longest {seconds.Max():F2} s");
    }
}
