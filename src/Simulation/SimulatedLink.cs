using FedOcr.Coordinator.Devices;
using FedOcr.Protocol.Devices;

namespace FedOcr.Simulation;

/// <summary>Passes devices' calls straight to the coordinator, with any faults, and counts the bytes of models and updates that a network would carry.</summary>
internal sealed class SimulatedLink(DeviceFront coordinator, Func<string, Update, CancellationToken, Task<Update>> tamper) : IDeviceApi
{
    private long _bytesUp;
    private long _bytesDown;

    public long BytesUp => Interlocked.Read(ref _bytesUp);

    public long BytesDown => Interlocked.Read(ref _bytesDown);

    public Task EnrolAsync(Credential invite, Enrolment enrolment, CancellationToken cancellation) => coordinator.EnrolAsync(invite, enrolment);

    public Task<JobDescription> GetJobAsync(Credential device, CancellationToken cancellation) => coordinator.GetJobAsync(device);

    public Task<Work> AskForWorkAsync(Credential device, WorkRequest request, CancellationToken cancellation) => coordinator.AskForWorkAsync(device, request, cancellation);

    public async Task<byte[]> GetModelAsync(Credential device, int version, CancellationToken cancellation)
    {
        byte[] file = await coordinator.GetModelAsync(device, version);
        Interlocked.Add(ref _bytesDown, file.Length);
        return file;
    }

    public Task<Peer[]> GetGroupAsync(Credential device, int round, Stage stage, CancellationToken cancellation) => coordinator.GetGroupAsync(device, round, stage);

    public async Task SendAsync(Credential device, Update update, CancellationToken cancellation)
    {
        byte[] message = Wire.Encode(await tamper(device.Device, update, cancellation));
        Interlocked.Add(ref _bytesUp, message.Length);
        await coordinator.SendAsync(device, () => Task.FromResult(message));
    }
}
