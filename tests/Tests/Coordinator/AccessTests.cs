using System.Text;
using FedOcr.Coordinator.Devices;
using FedOcr.Protocol;
using FedOcr.Protocol.Devices;
using static FedOcr.Tests.Support.TestCoordinator;

namespace FedOcr.Tests.Coordinator;

public sealed class AccessTests : IDisposable
{
    private static readonly string[] DeviceRoutes = ["GET v1/device/job", "POST v1/device/work", "GET v1/device/models/0", "POST v1/device/updates"];

    private static readonly string[] AdminRoutes =
    [
        "GET v1/jobs", "POST v1/jobs", "GET v1/jobs/meters", "POST v1/jobs/meters/devices/x/invite", "GET v1/jobs/meters/models",
        "GET v1/jobs/meters/models/0", "GET v1/jobs/meters/models/latest",
    ];

    private readonly TempFolder _folder = new();

    [Fact]
    public async Task EveryRoute_WithoutItsOwnCredential_IsRefused()
    {
        await using var coordinator = await StartAsync(_folder);
        var (north, south) = await coordinator.OpenFirstRoundAsync();
        string[] strangers =
        [
            "", "wrong", (north with { Secret = south.Secret }).ToToken(), (north with { Job = "other" }).ToToken(), (await coordinator.InviteAsync("west")).ToToken(),
        ];
        var attempts = DeviceRoutes.SelectMany(route => strangers.Append(coordinator.AdminToken).Select(token => (route, token)))
            .Concat(AdminRoutes.SelectMany(route => strangers.Append(north.ToToken()).Select(token => (route, token))));

        foreach (var (route, token) in attempts)
        {
            Assert.Equal(Refusal.Unauthorized, await RefusalOfAsync(coordinator, route, token, Wire.Encode(Uniform(1, 1, weights: 1))));
        }
    }

    [Fact]
    public async Task Bodies_TruncatedOversizedOrDeeplyNested_AreRefused()
    {
        await using var coordinator = await StartAsync(_folder);
        var (north, _) = await coordinator.OpenFirstRoundAsync();
        string invite = (await coordinator.InviteAsync("west")).ToToken();
        (string Route, string Token, byte[] Body, Refusal Reason)[] attempts =
        [
            ("POST v1/device/updates", north.ToToken(), Wire.Encode(Uniform(1, 1))[..500], Refusal.Invalid),
            ("POST v1/device/updates", north.ToToken(), [0x96, .. Wire.Encode(Uniform(1, 1))[1..], .. Enumerable.Repeat((byte)0x91, 500_000), 0], Refusal.Invalid),
            ("POST v1/device/enrol", invite, [0xC0], Refusal.Invalid),
            ("POST v1/device/enrol", invite, new byte[5000], Refusal.TooLarge),
            ("POST v1/jobs", coordinator.AdminToken, Encoding.ASCII.GetBytes(new string('[', 100_000)), Refusal.Invalid),
        ];

        foreach (var (route, token, body, reason) in attempts)
        {
            Assert.Equal(reason, await RefusalOfAsync(coordinator, route, token, body));
        }
    }

    [Fact]
    public async Task Invite_WorksForOneDeviceOnly_AndExpires()
    {
        await using var coordinator = await StartAsync(_folder);
        await coordinator.Admin.CreateJobAsync(PlainJob);
        var (invite, forgotten) = (await coordinator.InviteAsync("north"), await coordinator.InviteAsync("south"));
        var enrolment = new Enrolment(Credential.NewSecret());
        async Task<string> WhyRefusedAsync(Credential code) =>
            (await Assert.ThrowsAsync<RefusalException>(() => coordinator.Devices.EnrolAsync(code, new Enrolment(Credential.NewSecret()), Stop))).Message;

        await coordinator.Devices.EnrolAsync(invite, enrolment, Stop);
        await coordinator.Devices.EnrolAsync(invite, enrolment, Stop);
        Assert.Contains("already been used", await WhyRefusedAsync(invite));

        coordinator.Clock.AdjustTime(coordinator.Clock.GetUtcNow() + DeviceGrain.InviteLifetime);
        Assert.Contains("expired", await WhyRefusedAsync(forgotten));
    }

    [Fact]
    public async Task Database_HoldsNoSecret()
    {
        Credential device, invite;
        await using (var coordinator = await StartAsync(_folder))
        {
            (device, _) = await coordinator.OpenFirstRoundAsync();
            invite = await coordinator.InviteAsync("west");
        }

        string stored = File.ReadAllText(_folder["coordinator/coordinator.db"], Encoding.Latin1);
        Assert.Contains("meters/west", stored);
        Assert.All([device.Secret, invite.Secret], secret => Assert.DoesNotContain(secret, stored, StringComparison.Ordinal));
    }

    public void Dispose() => _folder.Dispose();

    private static async Task<Refusal> RefusalOfAsync(TestCoordinator coordinator, string route, string token, byte[] body)
    {
        var method = HttpMethod.Parse(route.Split(' ')[0]);
        return (await Assert.ThrowsAsync<RefusalException>(() =>
            coordinator.Http.SendAsync(method, route.Split(' ')[1], token, method == HttpMethod.Post ? (body, Wire.MediaType) : null, Stop))).Reason;
    }
}
