using FedOcr.Coordinator.Storage;
using FedOcr.Inference.Imaging;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using Microsoft.Extensions.DependencyInjection;
using static FedOcr.Tests.Support.TestCoordinator;

namespace FedOcr.Tests.Coordinator;

public sealed class TokenTests : IDisposable
{
    private readonly TempFolder _folder = new();

    [Fact]
    public async Task NamedTokens_AreListedAndAudited_AndEndOneByOne()
    {
        await using var coordinator = await StartAsync(_folder);
        string[] connection = ["--url", $"{coordinator.Http.Url}", "--token", coordinator.AdminToken];
        Task<Fedocr> RunAsync(params string[] args) => Fedocr.RunAsync([.. args, .. connection]);
        string annasToken = (await RunAsync("token", "create", "anna & co")).Out.Trim();
        var anna = new AdminClient(coordinator.Http, annasToken, Stop);
        var wall = new AdminClient(
            coordinator.Http,
            (await RunAsync("token", "create", "wall", "--read-only")).Out.Trim(),
            Stop
        );
        await Fedocr.AssertRefusedAsync(["token", "create", "wall", .. connection], "already exists");
        await Fedocr.AssertRefusedAsync(["token", "revoke", "nobody", .. connection], "fedocr token list");
        await anna.CreateJobAsync(PlainJob);

        await RunAsync("token", "revoke", "anna & co");

        Assert.Contains("revoked", (await Assert.ThrowsAsync<RefusalException>(anna.ListJobsAsync)).Message);
        Assert.Single(await wall.ListJobsAsync());
        Assert.Equal(
            [("anna & co", TokenRole.Admin, true), ("wall", TokenRole.ReadOnly, false)],
            (await coordinator.Admin.ListTokensAsync()).Select(token =>
                (token.Name, token.Role, token.Revoked is not null)
            )
        );
        Assert.Equal(["admin.token", "anna & co"], (await wall.ReadAuditAsync(2)).Select(entry => entry.TokenName));

        var database = new SqliteGrainStorage(_folder["coordinator/coordinator.db"]);
        using (database)
        {
            byte[] stored = [.. (await database.ExportAsync()).SelectMany(record => record.Bytes)];
            Assert.DoesNotContain(annasToken, System.Text.Encoding.Latin1.GetString(stored), StringComparison.Ordinal);
        }
    }

    [Fact]
    public async Task ReadOnlyToken_OnEveryRoute_MayLook_ButNotChangeOrTakeWeights()
    {
        await using var coordinator = await StartAsync(_folder);
        await coordinator.OpenFirstRoundAsync();
        string token = (await coordinator.Admin.CreateTokenAsync("wall", TokenRole.ReadOnly)).Token;
        string[] closedToLooking = ["v1/tokens", "v1/jobs/meters/models/production", "v1/jobs/meters/models/0"];
        JobStatus before = await coordinator.StatusAsync();

        foreach (
            string route in coordinator.Routes.Where(route => route.Contains(" v1/") && !route.Contains("v1/device/"))
        )
        {
            var method = HttpMethod.Parse(route.Split(' ')[0]);
            string path = route
                .Split(' ')[1]
                .Replace("{job}", Job)
                .Replace("{device}", "north")
                .Replace("{name}", "wall")
                .Replace("{version:int}", "0");
            bool readsImage = path == "v1/jobs/meters/read";
            bool isAllowed = readsImage || (method == HttpMethod.Get && !closedToLooking.Contains(path));
            (byte[], string)? body = readsImage ? (Generator().Make(1).Image.ToPng(), "image/png") : null;

            Exception? failure = await Record.ExceptionAsync(() =>
                coordinator.Http.SendAsync(method, path, token, body, Stop)
            );

            Assert.True(
                isAllowed ? failure is null : failure is RefusalException { Reason: Refusal.Forbidden },
                $"{route}: {failure}"
            );
        }

        Assert.Equal(before, await coordinator.StatusAsync());
        AuditEntry attempt = (await coordinator.Admin.ReadAuditAsync(1))[0];
        Assert.Equal(("wall", 403), (attempt.TokenName, attempt.Status));
    }

    [Fact]
    public async Task Restore_DoesNotReviveARevokedToken_AndLeavesItsMark()
    {
        using var restored = new TempFolder();
        string leaked;
        await using (var before = await StartAsync(_folder))
        {
            leaked = (await before.Admin.CreateTokenAsync("anna", TokenRole.Admin)).Token;
            await Fedocr.RunAsync(_folder.Words("state backup {}backup.db --state {}coordinator"));
            await before.Admin.RevokeTokenAsync("anna");
            Assert.Null(await RestoreMark.ReadAsync(before.Services.GetRequiredService<RecordStore>()));
        }

        Fedocr restore = await Fedocr.RunAsync(
            "state",
            "restore",
            _folder["backup.db"],
            "--state",
            restored["coordinator"]
        );

        Assert.Matches("warning: .*anna.*fedocr token create", restore.Error);
        await using var after = await StartAsync(restored);
        await Assert.ThrowsAsync<RefusalException>(new AdminClient(after.Http, leaked, Stop).ListJobsAsync);
        Assert.NotEqual(leaked, (await after.Admin.CreateTokenAsync("anna", TokenRole.Admin)).Token);
        Assert.NotNull(await RestoreMark.ReadAsync(after.Services.GetRequiredService<RecordStore>()));
    }

    public void Dispose() => _folder.Dispose();
}
