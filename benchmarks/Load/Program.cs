using System.Globalization;
using FedOcr.Load;

static int Number(string text) => int.Parse(text, CultureInfo.InvariantCulture);

CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
if (args is ["counts", var enrolled, var inRound])
{
    await GrainCounts.RunAsync(Number(enrolled), Number(inRound));
    return 0;
}

if (
    args is not [var kind, var address, var tokenFile, .. var numbers]
    || new Uri(address) is not { IsLoopback: true } url
)
{
    Console.Error.WriteLine("Run the scripts in benchmarks/, which call this program. It works over loopback only.");
    return 2;
}

using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(15));
string token = await File.ReadAllTextAsync(tokenFile);
using var fleet = new LoadFleet(url, token.Trim(), limit.Token);
var sampled = new SampledRounds(fleet, tokenFile, limit.Token);
Task run = (kind, Array.ConvertAll(numbers, Number)) switch
{
    ("full", [var devices, var rounds]) => FullRounds.RunAsync(fleet, devices, rounds),
    ("sampled", [var devices, var chosen, var rounds]) => sampled.RunAsync(devices, chosen, rounds),
    ("dashboard", []) => DashboardProbe.RunAsync(fleet, token.Trim()),
    ("slow", [var devices]) => new SlowUploads(fleet, limit.Token).RunAsync(devices),
    _ => throw new ArgumentException($"There is no load called '{kind}' with those numbers."),
};
await run;
return 0;
