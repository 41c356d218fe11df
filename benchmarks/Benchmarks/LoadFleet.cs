using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Benchmarks;

/// <summary>
/// Devices that do all that a node does over HTTP, each on its own connection, but send a made-up delta instead of
/// training.
/// </summary>
internal sealed class LoadFleet(Uri url, string adminToken, CancellationToken cancellation) : IDisposable
{
    private const string Job = "load";

    // An fcn for 75 characters has this many weights.
    private const int Characters = 75;
    private const int Weights = 30_980;

    private static readonly Tally Validation = new(8, 7, 40, 39);

    private readonly CoordinatorHttp _http = new([url]);
    private readonly ConcurrentDictionary<int, TimeSpan> _opened = [];
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private int _retries;

    /// <summary>All the devices enrol, and the first <paramref name="active"/> take part.</summary>
    public async Task RunAsync(int devices, int active, int rounds)
    {
        var admin = new AdminClient(_http, adminToken, cancellation);
        string[] tokens = await CreateFleetAsync(admin, devices, active, rounds);
        byte[][] updates = MakeUpdates(rounds);
        _retries = 0;
        await Task.WhenAll(tokens.Take(active).Select(token => TakePartAsync(token, updates)));

        ModelVersion[] versions = await admin.ListVersionsAsync(Job, 2);
        foreach (ModelVersion version in versions.Reverse())
        {
            TimeSpan took = _opened[version.Version + 1] - _opened[version.Version];
            Console.WriteLine(
                $"Round {version.Version}: "
                    + $"{version.Devices} updates of {Weights} weights committed in {took.TotalSeconds:F1} s"
            );
        }

        Console.WriteLine($"Calls repeated after being told to wait: {_retries}");
    }

    /// <summary>Times one device's transfers, alone and while <paramref name="slow"/> others upload slowly.</summary>
    public async Task RunBesideSlowAsync(int slow)
    {
        var admin = new AdminClient(_http, adminToken, cancellation);
        string[] tokens = await CreateFleetAsync(admin, slow + 3, slow + 3, rounds: 1);
        await Task.WhenAll(tokens.Select(token => CallAsync(Wire.WorkRoute, token, [])));
        byte[] update = MakeUpdates(1)[0];
        await TimeTransfersAsync("Warming up", tokens[0], update);
        await TimeTransfersAsync("Alone", tokens[1], update);

        using var slowHttp = new HttpClient();
        Task<bool[]> uploads = Task.WhenAll(tokens[3..].Select(token => UploadSlowlyAsync(slowHttp, token, update)));
        await Task.Delay(TimeSpan.FromSeconds(3), cancellation);
        await TimeTransfersAsync($"Beside {slow} slow uploads", tokens[2], update);

        int stored = (await uploads).Count(isStored => isStored);
        Console.WriteLine($"Slow uploads stored: {stored}");
    }

    public void Dispose() => _http.Dispose();

    // One encoded body serves every device, so that the generator's own memory and time stay small.
    private static byte[][] MakeUpdates(int rounds)
    {
        float[] values = [.. Enumerable.Range(0, Weights).Select(_ => (Random.Shared.NextSingle() - 0.5f) / 100)];
        byte[] delta = MemoryMarshal.AsBytes<float>(values).ToArray();
        byte[] UpdateFor(int round) => Wire.Encode(new Update(round, Examples: 50, delta, Loss: 1, Validation));

        return [.. Enumerable.Range(1, rounds).Select(UpdateFor)];
    }

    private async Task<string[]> CreateFleetAsync(AdminClient admin, int devices, int active, int rounds)
    {
        string alphabet = string.Concat(Enumerable.Range('0', Characters).Select(code => (char)code));
        await admin.CreateJobAsync(
            new JobSettings
            {
                Name = Job,
                Alphabet = alphabet,
                Rounds = rounds,
                ClientsPerRound = active,
                DeadlineSeconds = 600,
            }
        );

        string[] tokens = new string[devices];
        var eightAtOnce = new ParallelOptions { MaxDegreeOfParallelism = 8, CancellationToken = cancellation };
        await Parallel.ForAsync(0, devices, eightAtOnce, async (device, _) =>
            tokens[device] = await EnrolAsync(admin, device)
        );

        return tokens;
    }

    private async Task TimeTransfersAsync(string title, string token, byte[] update)
    {
        double[] seconds = await Task.WhenAll(
            TimeAsync($"{Wire.ModelsRoute}/0", body: null),
            TimeAsync(Wire.UpdatesRoute, update)
        );
        Console.WriteLine($"{title}: a download took {seconds[0]:F3} s, and an upload {seconds[1]:F3} s");

        async Task<double> TimeAsync(string route, byte[]? body)
        {
            var watch = Stopwatch.StartNew();
            await CallAsync(route, token, body);
            return watch.Elapsed.TotalSeconds;
        }
    }

    private async Task<bool> UploadSlowlyAsync(HttpClient http, string token, byte[] update)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(url, Wire.UpdatesRoute));
        request.Headers.Authorization = new("Bearer", token);
        request.Content = new SlowContent(update, cancellation);
        using HttpResponseMessage response = await http.SendAsync(request, cancellation);
        return response.IsSuccessStatusCode;
    }

    private async Task<string> EnrolAsync(AdminClient admin, int device)
    {
        Invite invited = await PatientlyAsync(() => admin.InviteAsync(Job, $"device-{device}"));
        Credential invite = Credential.Parse(invited.Code)!;
        Credential credential = invite with { Secret = Credential.NewSecret() };
        await CallAsync(Wire.EnrolRoute, invite.ToToken(), Wire.Encode(new Enrolment(credential.Secret)));
        return credential.ToToken();
    }

    private async Task TakePartAsync(string token, byte[][] updates)
    {
        while (true)
        {
            Work work = Wire.Decode<Work>(await CallAsync(Wire.WorkRoute, token, []));
            if (work.Kind == WorkKind.Finish)
            {
                return;
            }

            if (work.Kind == WorkKind.Wait)
            {
                continue;
            }

            _opened.TryAdd(work.Round, _clock.Elapsed);
            if (work.Kind == WorkKind.Score)
            {
                var scoresOnly = new Update(work.Round, Examples: 0, Delta: [], Loss: 0, Validation);
                await CallAsync(Wire.UpdatesRoute, token, Wire.Encode(scoresOnly));
                continue;
            }

            await CallAsync($"{Wire.ModelsRoute}/{work.Latest.Version}", token, null);
            await CallAsync(Wire.UpdatesRoute, token, updates[work.Round - 1]);
        }
    }

    private Task<byte[]> CallAsync(string route, string token, byte[]? body)
    {
        HttpMethod method = body is null ? HttpMethod.Get : HttpMethod.Post;
        (byte[], string)? content = body is null ? null : (body, Wire.MediaType);
        return PatientlyAsync(() => _http.SendAsync(method, route, token, content, cancellation));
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
