using FedOcr.Coordinator.Jobs;
using FedOcr.Coordinator.Monitoring;
using FedOcr.Coordinator.Rounds;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Devices;

/// <summary>Authenticates each call from a device and routes it to the grains. It holds no state.</summary>
internal sealed class DeviceFront(IGrainFactory grains, CoordinatorMetrics metrics)
{
    public Task EnrolAsync(Credential invite, Enrolment enrolment)
    {
        if (!Credential.IsSecret(enrolment.Secret))
        {
            throw new RefusalException(Refusal.Invalid, "a device's secret must be 48 lower-case hexadecimal digits.");
        }

        return GrainOf(invite).EnrolAsync(invite.Secret, enrolment.Secret);
    }

    public async Task<JobDescription> GetJobAsync(Credential device)
    {
        await AuthenticateAsync(device);
        return await grains.Job(device.Job).DescribeAsync();
    }

    public async Task<Work> AskForWorkAsync(Credential device, WorkRequest request, CancellationToken cancellation)
    {
        await AuthenticateAsync(device);
        IJobGrain job = grains.Job(device.Job);
        Work work = await job.CheckInAsync(device.Device, request.NewDataAfterRound);
        return work.Kind == WorkKind.Wait ? await job.WaitForWorkAsync(device.Device, cancellation) : work;
    }

    public async Task<byte[]> GetModelAsync(Credential device, int version)
    {
        await AuthenticateAsync(device);
        byte[] file = (await grains.Job(device.Job).GetModelAsync(version)).Value;
        metrics.Transferred(file.Length, upwards: false);
        return file;
    }

    public async Task<Peer[]> GetGroupAsync(Credential device, int round, Stage stage)
    {
        int number = await AuthenticateAsync(device);
        byte[] group = await AskShardAsync(device, number, shard => shard.TryGetGroupAsync(device.Device, round, stage))
            ?? throw UpdateRules.NotOpen(round);
        return Wire.Decode<Peer[]>(group);
    }

    /// <summary>A stranger is turned away before its large body is received.</summary>
    public async Task SendAsync(Credential device, Func<Task<byte[]>> receive)
    {
        int number = await AuthenticateAsync(device);
        var sent = new SentUpdate(device.Device, await receive());
        metrics.Transferred(sent.Message.Length, upwards: true);
        var update = Wire.Decode<Update>(sent.Message);
        try
        {
            int round = await AskShardAsync(device, number, shard => shard.TrySubmitAsync(sent))
                ?? throw UpdateRules.NotOpen(update.Round);
            if (update is { Validation.Lines: > 0 } or { Loss: > 0 })
            {
                await GrainOf(device).NoteScoresAsync(update.Validation, update.Loss);
            }
            await grains.Job(device.Job).ReportAsync(device.Device, round, update.Stage);
        }
        catch (RefusalException e) when (e.Reason == Refusal.Invalid)
        {
            await GrainOf(device).RemarkAsync($"round {update.Round}: refused, as {e.Message}");
            throw;
        }
    }

    private IDeviceGrain GrainOf(Credential device) => grains.Device(device.Job, device.Device);

    private Task<int> AuthenticateAsync(Credential device) => GrainOf(device).AuthenticateAsync(device.Secret);

    // A shard with no open round has lost its memory, or is between two. Once the job has spoken, its answer is final.
    private async Task<T> AskShardAsync<T>(Credential device, int number, Func<IAggregatorGrain, Task<T>> ask)
    {
        IAggregatorGrain shard = grains.Aggregator(device.Job, number);
        if (await ask(shard) is { } answer)
        {
            return answer;
        }

        await grains.Job(device.Job).AnnounceRoundAsync();
        return await ask(shard);
    }
}
