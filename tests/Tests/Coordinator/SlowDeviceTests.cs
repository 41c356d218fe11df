using System.Net;
using FedOcr.Coordinator.Http;
using FedOcr.Protocol.Devices;
using Microsoft.Extensions.DependencyInjection;
using static FedOcr.Tests.Support.TestCoordinator;

namespace FedOcr.Tests.Coordinator;

public sealed class SlowDeviceTests : IDisposable
{
    private const int FirstBytes = 64 << 10;

    private readonly TempFolder _folder = new();
    private readonly HttpClient _http = new();
    private readonly TaskCompletionSource _networkIsBack = new();

    [Fact]
    public async Task Uploads_ThatStallInTheirHundreds_KeepNobodyWaiting_AndStillCount()
    {
        const int Stalled = 256;
        await using var coordinator = await StartAsync(_folder);
        var (north, south) = await coordinator.OpenFirstRoundAsync();
        SlowLane lane = coordinator.Services.GetRequiredService<Transfers>().SlowLane;
        byte[] update = Wire.Encode(Uniform(1, 2));
        Task<HttpStatusCode>[] slow =
        [
            .. Enumerable.Range(0, Stalled).Select(_ => UploadAsync(coordinator, north, update)),
        ];
        await Eventually(() => Task.FromResult(lane.HeldBytes), held => held >= Stalled * FirstBytes);

        byte[] model = await coordinator.Http.SendAsync(
            HttpMethod.Get,
            $"{Wire.ModelsRoute}/0",
            south.ToToken(),
            null,
            Stop
        );
        await coordinator.SendAsync(south, Uniform(1, 4));

        Assert.DoesNotContain(slow, upload => upload.IsCompleted);
        Assert.Equal(await coordinator.Admin.PullAsync(Job, 0), model);
        _networkIsBack.SetResult();
        Assert.Contains(HttpStatusCode.NoContent, await Task.WhenAll(slow));
        await coordinator.AssertMovedByAsync(3);
        Assert.Equal(0, lane.HeldBytes);
    }

    [Fact]
    public async Task Upload_DroppedFromAFullLane_IsToldToTryAgain()
    {
        await using var coordinator = await StartAsync(_folder);
        var (north, _) = await coordinator.OpenFirstRoundAsync();
        SlowLane lane = coordinator.Services.GetRequiredService<Transfers>().SlowLane;
        Task<HttpStatusCode> slow = UploadAsync(coordinator, north, Wire.Encode(Uniform(1, 2)));
        await Eventually(() => Task.FromResult(lane.HeldBytes), held => held >= FirstBytes);

        var quicker = new Moving(double.MaxValue);
        lane.Enter(quicker);
        lane.Hold(quicker, Transfers.SlowBytes);
        _networkIsBack.SetResult();

        Assert.Equal(HttpStatusCode.TooManyRequests, await slow);
        Assert.False(quicker.IsDropped);
    }

    [Fact]
    public void Lane_WhenFull_DropsTheSlowestUntilTheRestFit()
    {
        var lane = new SlowLane(capacityBytes: 100);
        Moving[] transfers = [new(20), new(10), new(30), new(40)];
        Array.ForEach(transfers, lane.Enter);
        Array.ForEach(transfers, transfer => lane.Hold(transfer, 25));
        Assert.DoesNotContain(transfers, transfer => transfer.IsDropped);

        lane.Hold(transfers[3], 60);
        lane.Hold(transfers[1], 90);

        Assert.Equal([true, true, false, false], transfers.Select(transfer => transfer.IsDropped));
        Assert.Equal(85, lane.HeldBytes);
    }

    public void Dispose()
    {
        _http.Dispose();
        _folder.Dispose();
    }

    private async Task<HttpStatusCode> UploadAsync(TestCoordinator coordinator, Credential device, byte[] body)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, new Uri(coordinator.Http.Url, Wire.UpdatesRoute));
        request.Headers.Authorization = new("Bearer", device.ToToken());
        request.Content = new StallingContent(body, _networkIsBack.Task);
        using HttpResponseMessage response = await _http.SendAsync(request, Stop);
        return response.StatusCode;
    }

    private sealed class Moving(double bytesPerSecond) : ISlowTransfer
    {
        public double BytesPerSecond => bytesPerSecond;

        public bool IsDropped { get; private set; }

        public void Drop() => IsDropped = true;
    }

    private sealed class StallingContent(byte[] body, Task resumed) : HttpContent
    {
        protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context)
        {
            await stream.WriteAsync(body.AsMemory(0, FirstBytes), Stop);
            await stream.FlushAsync(Stop);
            await resumed.WaitAsync(Stop);
            await stream.WriteAsync(body.AsMemory(FirstBytes), Stop);
        }

        protected override bool TryComputeLength(out long length)
        {
            length = body.Length;
            return true;
        }
    }
}
