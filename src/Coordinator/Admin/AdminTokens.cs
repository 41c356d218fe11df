using FedOcr.Coordinator.Storage;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace FedOcr.Coordinator.Admin;

/// <summary>
/// The cluster keeps the hash of each coordinator's admin token, so that any front can check any of them.
/// </summary>
internal static class AdminTokens
{
    /// <summary>
    /// Registers the token after the silo has started and before the front listens. With <paramref name="alone"/>,
    /// every other token stops working.
    /// </summary>
    public static void AddAdminToken(this IServiceCollection services, string token, bool alone) =>
        services.AddHostedService(provider =>
        {
            var grains = provider.GetRequiredService<IGrainFactory>();
            return new Registration(grains, HashOf(token), alone);
        });

    public static async Task<bool> IsAdminTokenAsync(this IGrainFactory grains, string token)
    {
        if (token.Length == 0)
        {
            return false;
        }

        string[] hashes = await grains.AdminTokenHashes().ListAsync();
        return hashes.Any(hash => Secrets.Match(token, Convert.FromHexString(hash)));
    }

    public static string HashOf(string token) => Convert.ToHexStringLower(Secrets.Hash(token));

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
