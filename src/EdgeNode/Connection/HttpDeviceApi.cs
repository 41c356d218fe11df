using System.Net;
using System.Net.Mime;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;
using Call = FedOcr.Protocol.CoordinatorHttp.Call;

namespace FedOcr.ClientNode.Connection;

/// <summary>
/// The device API as outbound HTTP calls, so that a device works behind NAT. A success counts only if it has the form
/// that a coordinator gives it.
/// </summary>
internal sealed class HttpDeviceApi(CoordinatorHttp http) : IDeviceApi
{
    public Task EnrolAsync(Credential invite, Enrolment enrolment, CancellationToken cancellation) =>
        TellAsync(Post(Wire.EnrolRoute, invite, enrolment), cancellation);

    public Task<JobDescription> GetJobAsync(Credential device, CancellationToken cancellation) =>
        AskAsync<JobDescription>(Get(Wire.JobRoute, device), cancellation);

    public Task<Work> AskForWorkAsync(Credential device, WorkRequest request, CancellationToken cancellation) =>
        AskAsync<Work>(Post(Wire.WorkRoute, device, request), cancellation);

    public Task<byte[]> GetModelAsync(Credential device, int version, CancellationToken cancellation) =>
        FetchAsync(Get($"{Wire.ModelsRoute}/{version}", device), MediaTypeNames.Application.Octet, cancellation);

    public Task<Peer[]> GetGroupAsync(Credential device, int round, Stage stage, CancellationToken cancellation) =>
        AskAsync<Peer[]>(Get($"{Wire.GroupsRoute}/{round}/{(int)stage}", device), cancellation);

    public Task SendAsync(Credential device, Update update, CancellationToken cancellation) =>
        TellAsync(Post(Wire.UpdatesRoute, device, update), cancellation);

    private static Call Get(string route, Credential credential) =>
        new(HttpMethod.Get, route, credential.ToToken(), Body: null);

    private static Call Post<T>(string route, Credential credential, T message) =>
        new(HttpMethod.Post, route, credential.ToToken(), (Wire.Encode(message), Wire.MediaType));

    private async Task TellAsync(Call call, CancellationToken cancellation)
    {
        static bool IsEmpty(HttpResponseMessage reply) => reply.StatusCode == HttpStatusCode.NoContent;

        await http.SendAsync(call with { Expects = IsEmpty }, cancellation);
    }

    private Task<byte[]> FetchAsync(Call call, string mediaType, CancellationToken cancellation)
    {
        bool HasThatType(HttpResponseMessage reply) => reply.Content.Headers.ContentType?.MediaType == mediaType;

        return http.SendAsync(call with { Expects = HasThatType }, cancellation);
    }

    private async Task<T> AskAsync<T>(Call call, CancellationToken cancellation)
    {
        byte[] reply = await FetchAsync(call, Wire.MediaType, cancellation);
        try
        {
            return Wire.Decode<T>(reply);
        }
        catch (RefusalException e)
        {
            throw new HttpRequestException("Its answer arrived garbled.", e);
        }
    }
}
