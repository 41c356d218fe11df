using FedOcr.Protocol;
using FedOcr.Protocol.Devices;

namespace FedOcr.ClientNode.Connection;

/// <summary>The device API as outbound HTTP calls, so that a device works behind NAT.</summary>
internal sealed class HttpDeviceApi(CoordinatorHttp http) : IDeviceApi
{
    public Task EnrolAsync(Credential invite, Enrolment enrolment, CancellationToken cancellation) =>
        PostAsync(Wire.EnrolRoute, invite, enrolment, cancellation);

    public async Task<JobDescription> GetJobAsync(Credential device, CancellationToken cancellation) =>
        Wire.Decode<JobDescription>(await GetAsync(Wire.JobRoute, device, cancellation));

    public async Task<Work> AskForWorkAsync(Credential device, WorkRequest request, CancellationToken cancellation) =>
        Wire.Decode<Work>(await PostAsync(Wire.WorkRoute, device, request, cancellation));

    public Task<byte[]> GetModelAsync(Credential device, int version, CancellationToken cancellation) =>
        GetAsync($"{Wire.ModelsRoute}/{version}", device, cancellation);

    public async Task<Peer[]> GetGroupAsync(Credential device, int round, Stage stage, CancellationToken cancellation)
    {
        string route = $"{Wire.GroupsRoute}/{round}/{(int)stage}";
        return Wire.Decode<Peer[]>(await GetAsync(route, device, cancellation));
    }

    public Task SendAsync(Credential device, Update update, CancellationToken cancellation) =>
        PostAsync(Wire.UpdatesRoute, device, update, cancellation);

    private Task<byte[]> GetAsync(string route, Credential credential, CancellationToken cancellation) =>
        http.SendAsync(HttpMethod.Get, route, credential.ToToken(), body: null, cancellation);

    private Task<byte[]> PostAsync<T>(string route, Credential credential, T message, CancellationToken cancellation)
    {
        var body = (Wire.Encode(message), Wire.MediaType);
        return http.SendAsync(HttpMethod.Post, route, credential.ToToken(), body, cancellation);
    }
}
