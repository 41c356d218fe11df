using FedOcr.Benchmarks;

if (args is not ["load", var address, var tokenFile, var count] || !Uri.TryCreate(address, UriKind.Absolute, out Uri? url) || !url.IsLoopback || !int.TryParse(count, out int devices))
{
    Console.Error.WriteLine("Usage: load LOOPBACK_URL ADMIN_TOKEN_FILE DEVICES. benchmarks/load.sh starts a coordinator and runs this.");
    return 2;
}

using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(15));
using var fleet = new LoadFleet(url, File.ReadAllText(tokenFile).Trim(), limit.Token);
await fleet.RunAsync(devices);
return 0;
