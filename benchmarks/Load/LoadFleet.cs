using System.Collections.Concurrent;
using System.Diagnostics;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;

namespace FedOcr.Load;

/// <summary>
/// Devices that take part in rounds over HTTP as a node does, with a connection for each call under way, but send a
/// made-up delta instead of training.
/// </summary>
internal sealed class LoadFleet(Uri url, string adminToken, CancellationToken cancellation) : IDisposable
{
    private const int EnrolmentsAtOnce = 64;

    private static readonly byte[] WorkRequest = Wire.Encode(new WorkRequest(CanRest: true));

    private readonly CoordinatorHttp _http = new([url]);
    private readonly ConcurrentDictionary<int, TimeSpan> _opened = [];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private string[] _tokens = [];
    private int _retries;
    private int _rests;

    public Uri Url => url;

    public AdminClient Admin => new(_http, adminToken, cancellation);

    public IReadOnlyList<string> Tokens => _tokens;

    public int Retries => _retries;

    /// <summary>How often a device has been told to stay away.</summary>
    public int Rests => _rests;

    public int NewestRound => _opened.Keys.DefaultIfEmpty().Max();

    /// <summary>From the first device being given a round to the first being given the next.</summary>
    public TimeSpan LengthOf(int round) => _opened[round + 1] - _opened[round];

    public async Task EnrolAsync(int devices, int chosen, int rounds)
    {
        await Admin.CreateJobAsync(LoadJob.Settings(chosen, rounds));
        Invite[] invites = await InviteAsync(LoadJob.Devices(devices));

        _tokens = new string[devices];
        await ForEachAsync(devices, async device =>
        {
            Credential invite = Credential.Parse(invites[device].Code)!;
            Credential credential = invite with { Secret = Credential.NewSecret() };
            await CallAsync(Wire.EnrolRoute, invite.ToToken(), Wire.Encode(new Enrolment(credential.Secret)));
            _tokens[device] = credential.ToToken();
        });
        _retries = 0;
    }

    /// <summary>Returns when the job is over, or with the rest that the device has been told to take.</summary>
    public async Task<TimeSpan?> TakePartAsync(int device)
    {
        while (true)
        {
            Work work = Wire.Decode<Work>(await CallAsync(Wire.WorkRoute, _tokens[device], WorkRequest));
            if (work.Kind == WorkKind.Finish)
            {
                return null;
            }

            if (work.Kind != WorkKind.Wait)
            {
                await DoAsync(work, device);
            }
            else if (work.RestSeconds is double seconds)
            {
                Interlocked.Increment(ref _rests);
                return TimeSpan.FromSeconds(seconds);
            }
        }
    }

    public Task<byte[]> CallAsync(string route, string token, byte[]? body)
    {
        HttpMethod method = body is null ? HttpMethod.Get : HttpMethod.Post;
        (byte[], string)? content = body is null ? null : (body, Wire.MediaType);
        return PatientlyAsync(() => _http.SendAsync(method, route, token, content, cancellation));
    }

    public void Dispose() => _http.Dispose();

    private async Task DoAsync(Work work, int device)
    {
        _opened.TryAdd(work.Round, _clock.Elapsed);
        bool trains = work.Kind == WorkKind.Train;
        if (trains)
        {
            await CallAsync($"{Wire.ModelsRoute}/{work.Latest.Version}", _tokens[device], body: null);
        }

        byte[] update = trains ? LoadJob.UpdateOf(device, work.Round) : LoadJob.ScoresOnly(work.Round);
        try
        {
            await CallAsync(Wire.UpdatesRoute, _tokens[device], update);
        }
        catch (RefusalException e) when (e.Reason == Refusal.Conflict)
        {
            // The answer to an earlier try was lost, and the round has closed since.
        }
    }

    private async Task<Invite[]> InviteAsync(string[] devices)
    {
        try
        {
            var invited = await Admin.InviteAllAsync(LoadJob.Name, devices).ToArrayAsync(cancellation);
            return [.. invited.Select(one => one.Invite)];
        }
        catch (RefusalException)
        {
            // The first release invites one device at a time.
            var invites = new Invite[devices.Length];
            await ForEachAsync(devices.Length, async device =>
                invites[device] = await PatientlyAsync(() => Admin.InviteAsync(LoadJob.Name, devices[device]))
            );
            return invites;
        }
    }

    private Task ForEachAsync(int devices, Func<int, Task> act)
    {
        var some = new ParallelOptions { MaxDegreeOfParallelism = EnrolmentsAtOnce, CancellationToken = cancellation };
        return Parallel.ForAsync(0, devices, some, async (device, _) => await act(device));
    }

    private async Task<T> PatientlyAsync<T>(Func<Task<T>> call)
    {
        for (double pause = 0.25; ; pause = Math.Min(5, 2 * pause))
        {
            try
            {
                return await call();
            }
            catch (HttpRequestException)
            {
                Interlocked.Increment(ref _retries);
                await Task.Delay(TimeSpan.FromSeconds(pause * (1 + Random.Shared.NextDouble()) / 2), cancellation);
            }
        }
    }
}
