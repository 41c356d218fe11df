using FedOcr.Coordinator.Storage;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Coordinator.Admin;

/// <summary>
/// The cluster keeps the hash of each coordinator's admin token, so that any front can check any of them.
/// </summary>
internal static class AdminTokens
{
    /// <summary>What the audit trail calls the token of any state folder.</summary>
    public const string FolderTokenName = "admin.token";

    public static readonly RecordKey<string[]> FolderTokenHashes = new("name-list", "admin-tokens");

    private const int IdBytes = 4;

    /// <summary>
    /// Registers the token after the silo has started and before the front listens. With <paramref name="alone"/>,
    /// every other folder's token stops working.
    /// </summary>
    public static void AddAdminToken(this IServiceCollection services, string token, bool alone) =>
        services.AddHostedService(provider =>
        {
            var grains = provider.GetRequiredService<IGrainFactory>();
            return new Registration(grains, HashOf(token), alone);
        });

    public static INamedTokensGrain NamedTokens(this IGrainFactory grains) =>
        grains.GetGrain<INamedTokensGrain>(NamedToken.Place.Name);

    /// <summary>Refuses a token that is neither a state folder's nor a named one that still works.</summary>
    public static async Task<TokenStatus> IdentifyAsync(this IGrainFactory grains, string token)
    {
        if (token.Length == 0)
        {
            throw Unknown();
        }

        string[] hashes = await grains.AdminTokenHashes().ListAsync();
        if (hashes.Any(hash => Secrets.Match(token, Convert.FromHexString(hash))))
        {
            return new TokenStatus(FolderTokenName, TokenRole.Admin, IdOf(Secrets.Hash(token)));
        }

        return await grains.NamedTokens().FindAsync(token) switch
        {
            null => throw Unknown(),
            { Revoked: null } named => named,
            var revoked => throw new RefusalException(
                Refusal.Unauthorized,
                $"the token '{revoked.Name}' has been revoked, or has ended with a restore. Ask an admin for a new one."
            ),
        };
    }

    public static string IdOf(byte[] hash) => Convert.ToHexStringLower(hash.AsSpan(0, IdBytes));

    public static string HashOf(string token) => Convert.ToHexStringLower(Secrets.Hash(token));

    private static RefusalException Unknown() =>
        new(
            Refusal.Unauthorized,
            "the admin token is missing or wrong. It is in admin.token, in a coordinator's state folder."
        );

    private sealed class Registration(IGrainFactory grains, string hash, bool alone) : IHostedService
    {
        private const int Retries = 60;

        public async Task StartAsync(CancellationToken cancellationToken)
        {
            // A cluster that is still getting over a death fails calls for some seconds.
            for (int attemptsLeft = Retries; ; attemptsLeft--)
            {
                try
                {
                    await RegisterAsync();
                    return;
                }
                catch (Exception e) when (e is OrleansException or TimeoutException && attemptsLeft > 0)
                {
                    await Task.Delay(TimeSpan.FromSeconds(1), cancellationToken);
                }
            }
        }

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        private async Task RegisterAsync()
        {
            INameListGrain hashes = grains.AdminTokenHashes();
            if (!alone)
            {
                await hashes.AddAsync(hash);
                return;
            }

            string[] known = await hashes.ListAsync();
            if (!known.SequenceEqual([hash]))
            {
                await hashes.ReplaceAsync([hash]);
            }
        }
    }
}
