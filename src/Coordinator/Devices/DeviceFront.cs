using FedOcr.Coordinator.Jobs;
using FedOcr.Coordinator.Rounds;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Devices;

/// <summary>Authenticates each call from a device and routes it to the grains. It holds no state.</summary>
internal sealed class DeviceFront(IGrainFactory grains) : IDeviceApi
{
    public Task EnrolAsync(Credential invite, Enrolment enrolment, CancellationToken cancellation) => Credential.IsSecret(enrolment.Secret)
        ? grains.Device(invite.Job, invite.Device).EnrolAsync(invite.Secret, enrolment.Secret)
        : throw new RefusalException(Refusal.Invalid, "a device's secret must be 48 lower-case hexadecimal digits.");

    public async Task<JobDescription> GetJobAsync(Credential device, CancellationToken cancellation)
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

    public async Task<byte[]> GetModelAsync(Credential device, int version, CancellationToken cancellation)
    {
        await AuthenticateAsync(device);
        return (await grains.Job(device.Job).GetModelAsync(version)).Value;
    }

    public async Task<Peer[]> GetGroupAsync(Credential device, int round, Stage stage, CancellationToken cancellation) =>
        Wire.Decode<Peer[]>(await AskShardAsync(device, shard => shard.TryGetGroupAsync(device.Device, round, stage)) ?? throw UpdateRules.NotOpen(round));

    public async Task SendAsync(Credential device, Update update, CancellationToken cancellation)
    {
        var sent = new SentUpdate(device.Device, Wire.Encode(update));
        try
        {
            int round = await AskShardAsync(device, shard => shard.TrySubmitAsync(sent)) ?? throw UpdateRules.NotOpen(update.Round);
            await grains.Job(device.Job).ReportAsync(device.Device, round, update.Stage);
        }
        catch (RefusalException e) when (e.Reason == Refusal.Invalid)
        {
            await grains.Device(device.Job, device.Device).RemarkAsync($"round {update.Round}: refused, as {e.Message}");
            throw;
        }
    }

    public Task<int> AuthenticateAsync(Credential device) => grains.Device(device.Job, device.Device).AuthenticateAsync(device.Secret);

    // A shard with no open round has lost its memory, or is between two. Once the job has spoken, its answer is final.
    private async Task<T> AskShardAsync<T>(Credential device, Func<IAggregatorGrain, Task<T>> ask)
    {
        IAggregatorGrain shard = grains.Aggregator(device.Job, await AuthenticateAsync(device));
        if (await ask(shard) is { } answer)
        {
            return answer;
        }

        await grains.Job(device.Job).AnnounceRoundAsync();
        return await ask(shard);
    }
}
