using FedOcr.Coordinator.Storage;

namespace FedOcr.Coordinator.Admin;

internal static class Restores
{
    /// <summary>
    /// Prepares a restored store that nobody serves yet. A backup cannot know which tokens were revoked after it, so
    /// all of them end. Returns the names of those that still worked.
    /// </summary>
    public static async Task<string[]> SettleAsync(RecordStore store, TimeProvider clock)
    {
        await RestoreMark.LeaveAsync(store, clock);

        // Each coordinator registers its folder's token again when it starts.
        await store.ReplaceAsync(AdminTokens.FolderTokenHashes, []);

        var (tokens, tag) = await store.ReadAsync(NamedToken.Place);
        if (tokens is null)
        {
            return [];
        }

        DateTimeOffset now = clock.GetUtcNow();
        NamedToken[] revoked = Array.ConvertAll(tokens, token => token with { Revoked = token.Revoked ?? now });
        await store.WriteAsync(NamedToken.Place, revoked, tag);
        return [.. tokens.Where(token => token.Revoked is null).Select(token => token.Name)];
    }
}
