using FedOcr.Protocol;
using FedOcr.Protocol.Devices;

namespace FedOcr.ClientNode.Connection;

/// <summary>The device API as outbound HTTP calls, so that a device works behind NAT.</summary>
internal sealed class HttpDeviceApi(CoordinatorHttp http) : IDeviceApi
{
    public Task EnrolAsync(Credential invite, Enrolment enrolment, CancellationToken cancellation) =>
        PostAsync(Wire.EnrolRoute, invite, enrolment, cancellation);

    public async Task<JobDescription> GetJobAsync(Credential device, CancellationToken cancellation) =>
        Wire.Decode<JobDescription>(
            await http.SendAsync(HttpMethod.Get, Wire.JobRoute, device.ToToken(), null, cancellation)
        );

    public async Task<Work> AskForWorkAsync(Credential device, WorkRequest request, CancellationToken cancellation) =>
        Wire.Decode<Work>(await PostAsync(Wire.WorkRoute, device, request, cancellation));

    public Task<byte[]> GetModelAsync(Credential device, int version, CancellationToken cancellation) =>
        http.SendAsync(HttpMethod.Get, $"{Wire.ModelsRoute}/{version}", device.ToToken(), null, cancellation);

    public async Task<Peer[]> GetGroupAsync(
        Credential device,
        int round,
        Stage stage,
        CancellationToken cancellation
    ) =>
        Wire.Decode<Peer[]>(
            await http.SendAsync(
                HttpMethod.Get,
                $"{Wire.GroupsRoute}/{round}/{(int)stage}",
                device.ToToken(),
                null,
                cancellation
            )
        );

    public Task SendAsync(Credential device, Update update, CancellationToken cancellation) =>
        PostAsync(Wire.UpdatesRoute, device, update, cancellation);

    private Task<byte[]> PostAsync<T>(string route, Credential credential, T message, CancellationToken cancellation) =>
        http.SendAsync(
            HttpMethod.Post,
            route,
            credential.ToToken(),
            (Wire.Encode(message), Wire.MediaType),
            cancellation
        );
}
