using Microsoft.Extensions.DependencyInjection;

namespace FedOcr.ClientNode;

/// <summary>Adds a node to a .NET host.</summary>
public static class NodeServices
{
    /// <summary>
    /// Runs a node as a hosted service: it enrols, trains in each round that it is chosen for, and keeps the production
    /// model. It logs as <c>FedOcr.ClientNode</c> and measures with the meter of that name.
    /// </summary>
    /// <param name="services">The host's services.</param>
    /// <param name="options">The node's settings.</param>
    public static IServiceCollection AddFedOcrNode(this IServiceCollection services, NodeOptions options) =>
        services.AddMetrics().AddSingleton(options).AddSingleton<NodeMetrics>().AddHostedService<NodeWorker>();
}
