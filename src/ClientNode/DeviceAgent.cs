using System.Security.Cryptography;
using FedOcr.ClientNode.Connection;
using FedOcr.ClientNode.Training;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.ModelFiles;
using FedOcr.Models.Networks;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;
using Microsoft.Extensions.Logging;

namespace FedOcr.ClientNode;

/// <summary>An enrolled device's life in a job: ask for work, fetch the model, train, report. Real and simulated devices both run it.</summary>
internal sealed partial class DeviceAgent(IDeviceApi coordinator, Credential credential, TorchWorkers workers, Retries retries, ILogger log)
{
    /// <summary>Loads the device's stickers, once the job has said what model they are for.</summary>
    public required Func<ModelSpec, IReadOnlyList<Sticker>> LoadStickers { get; init; }

    /// <summary>Receives each new model file.</summary>
    public Action<byte[]> KeepModel { get; init; } = _ => { };

    /// <summary>Returns when the job is over.</summary>
    public async Task RunAsync(CancellationToken cancellation)
    {
        SiteTrainer trainer = await PrepareAsync(cancellation);
        while (true)
        {
            Work work = await retries.RunAsync(() => coordinator.AskForWorkAsync(credential, cancellation), cancellation);
            try
            {
                switch (work.Kind)
                {
                    case WorkKind.Finish:
                        await FetchAsync(work, cancellation);
                        return;
                    case WorkKind.Train or WorkKind.Score:
                        await TakePartAsync(trainer, work, cancellation);
                        break;
                }
            }
            catch (RefusalException e) when (e.Reason is Refusal.Conflict or Refusal.NotFound)
            {
                LogMissed(work.Round);
            }
        }
    }

    private async Task<SiteTrainer> PrepareAsync(CancellationToken cancellation)
    {
        JobDescription job = await retries.RunAsync(() => coordinator.GetJobAsync(credential, cancellation), cancellation);
        ModelSpec spec = ModelFile.FromBytes(job.Model).Spec;
        KeepModel(job.Model);
        IReadOnlyList<Sticker> stickers = LoadStickers(spec);
        LogJoined(credential.Job, credential.Device, stickers.Count);
        return new SiteTrainer(JobFile.Parse(job.Settings).WithDefaults(), credential.Device, stickers, workers);
    }

    private async Task TakePartAsync(SiteTrainer trainer, Work work, CancellationToken cancellation)
    {
        Update update = await trainer.RunAsync(await FetchAsync(work, cancellation), work, cancellation);
        await retries.RunAsync(() => coordinator.SendAsync(credential, update, cancellation), cancellation);
        LogReported(work.Round, update.Examples, update.Loss, update.Validation.LinesRight, update.Validation.Lines);
    }

    private async Task<Model> FetchAsync(Work work, CancellationToken cancellation)
    {
        byte[] file = await retries.RunAsync(
            async () => await coordinator.GetModelAsync(credential, work.Version, cancellation) is var bytes && Convert.ToHexStringLower(SHA256.HashData(bytes)) == work.Sha256
                ? bytes
                : throw new HttpRequestException($"Model version {work.Version} arrived with the wrong hash."),
            cancellation);
        Model model = ModelFile.FromBytes(file);
        KeepModel(file);
        return model;
    }

    [LoggerMessage(LogLevel.Information, "Joined job {Job} as {Device}, with {Stickers} stickers")]
    private partial void LogJoined(string job, string device, int stickers);

    [LoggerMessage(LogLevel.Information, "Round {Round}: reported for {Examples} stickers, loss {Loss:F3}, {Right} of {Lines} validation lines right")]
    private partial void LogReported(int round, int examples, float loss, long right, long lines);

    [LoggerMessage(LogLevel.Warning, "Round {Round} had already closed; waiting for the next")]
    private partial void LogMissed(int round);
}
