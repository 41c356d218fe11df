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

    public async Task SendAsync(Credential device, Update update, CancellationToken cancellation)
    {
        IAggregatorGrain aggregator = grains.Aggregator(device.Job, await AuthenticateAsync(device));
        IJobGrain job = grains.Job(device.Job);
        var sent = new SentUpdate(device.Device, Wire.Encode(update));
        try
        {
            if (!await aggregator.TrySubmitAsync(sent))
            {
                await job.AnnounceRoundAsync();
                if (!await aggregator.TrySubmitAsync(sent))
                {
                    throw UpdateRules.NotOpen(update.Round);
                }
            }
        }
        catch (RefusalException e) when (e.Reason == Refusal.Invalid)
        {
            await grains.Device(device.Job, device.Device).RemarkAsync($"round {update.Round}: refused, as {e.Message}");
            throw;
        }

        await job.ReportAsync(device.Device, update.Round);
    }

    public Task<int> AuthenticateAsync(Credential device) => grains.Device(device.Job, device.Device).AuthenticateAsync(device.Secret);
}
