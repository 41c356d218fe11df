namespace FedOcr.Protocol.Devices;

/// <summary>
/// What a coordinator offers a device: over HTTP in a deployment, by direct calls in a simulation. Every call can be
/// repeated safely. A <see cref="RefusalException"/> is final; any other failure is worth another try.
/// </summary>
internal interface IDeviceApi
{
    Task EnrolAsync(Credential invite, Enrolment enrolment, CancellationToken cancellation);

    Task<JobDescription> GetJobAsync(Credential device, CancellationToken cancellation);

    /// <summary>Tells the job that the device is there, and waits a while for something to do.</summary>
    Task<Work> AskForWorkAsync(Credential device, WorkRequest request, CancellationToken cancellation);

    Task<byte[]> GetModelAsync(Credential device, int version, CancellationToken cancellation);

    /// <summary>The device's group in a securely aggregated round, itself included.</summary>
    Task<Peer[]> GetGroupAsync(Credential device, int round, Stage stage, CancellationToken cancellation);

    /// <summary>Returns once the update is stored.</summary>
    Task SendAsync(Credential device, Update update, CancellationToken cancellation);
}
