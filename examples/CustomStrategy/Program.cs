// A coordinator with a server optimiser of its own: dotnet run --project examples/CustomStrategy -- STATE URL
// Use it as any other, with "optimizer": "lion" in the job file.
using FedOcr.Aggregation.Optimizers;
using FedOcr.Coordinator;
using FedOcr.CustomStrategy;

if (args is not [var state, var url])
{
    Console.Error.WriteLine("Give a state folder, and an address such as http://127.0.0.1:5080.");
    return 2;
}

var options = new CoordinatorOptions { Optimizers = new Dictionary<string, ServerOptimizer> { ["lion"] = new Lion() } };
await using LocalCoordinator coordinator = await LocalCoordinator.StartAsync(state, new Uri(url), options);
Console.WriteLine($"Listening on {coordinator.Url} until Ctrl-C. The admin token is in {state}.");
await Task.Delay(Timeout.Infinite);
return 0;
