using FedOcr.ClientNode.Connection;
using FedOcr.ClientNode.Training;
using FedOcr.Datasets.Labels;
using FedOcr.Models.Networks;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace FedOcr.ClientNode;

/// <param name="DataPath">The site's label file or folder.</param>
/// <param name="StateFolder">Where the node keeps its credential and the production model.</param>
/// <param name="Invite">Needed on the first start only.</param>
internal sealed record NodeOptions(string DataPath, string StateFolder, Credential? Invite)
{
    public bool RequiresSecureAggregation { get; init; }

    public TimeProvider Clock { get; init; } = TimeProvider.System;
}

/// <summary>A device as a hosted service. It ends when its job does.</summary>
internal sealed partial class NodeWorker(NodeOptions options, CoordinatorHttp http, ILogger<NodeWorker> log) : BackgroundService
{
    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // The labels are read first, so that a wrong path shows before anything else happens.
        LabelSet.ReadAny(options.DataPath, _ => { });
        using var state = new NodeState(options.StateFolder);
        using var workers = new TorchWorkers(threads: 1);
        var coordinator = new HttpDeviceApi(http);
        var retries = new Retries(options.Clock, log);

        Credential credential = await state.SignInAsync(
            options.Invite, (invite, enrolment) => retries.RunAsync(() => coordinator.EnrolAsync(invite, enrolment, stoppingToken), stoppingToken));
        await new DeviceAgent(coordinator, credential, workers, retries, log)
        {
            Stickers = new LabelWatcher(options.DataPath, LogData, stoppingToken).LoadIfChanged,
            RequiresSecureAggregation = options.RequiresSecureAggregation,
            KeepModel = state.KeepModel,
        }.RunAsync(stoppingToken);
        LogCompleted(state.ModelPath);
    }

    [LoggerMessage(LogLevel.Warning, "{Problem}")]
    private partial void LogData(string problem);

    [LoggerMessage(LogLevel.Information, "The job is over. The model is in {Path}")]
    private partial void LogCompleted(string path);
}
