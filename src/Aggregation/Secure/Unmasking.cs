using System.Security.Cryptography;

namespace FedOcr.Aggregation.Secure;

/// <summary>The coordinator's side of secure aggregation.</summary>
internal static class Unmasking
{
    /// <summary>
    /// Takes the masks off a group's sum, in place. Returns false if the revealed shares are too few or do not fit.
    /// </summary>
    /// <param name="sum">The sum of the masked vectors that arrived.</param>
    /// <param name="members">
    /// For each member: its public mask key, whether it sent shares, and whether its vector arrived.
    /// </param>
    /// <param name="revealed">For each member, what it revealed, or null.</param>
    public static bool TryUnmask(
        uint[] sum,
        (byte[] MaskKey, bool Shared, bool Arrived)[] members,
        byte[][]?[] revealed
    )
    {
        int threshold = Masks.Threshold(members.Length);
        foreach (var (place, member) in members.Index().Where(member => member.Item.Shared))
        {
            (int, byte[])[] shares = [.. SharesOf(place, revealed).Take(threshold)];
            if (shares.Length < threshold)
            {
                return false;
            }

            if (member.Arrived)
            {
                Masks.Apply(sum, Shamir.Combine(shares), subtract: true);
                continue;
            }

            try
            {
                // Adds the masks that the member would have, which cancel those of its peers.
                using var key = new KeyPair(Shamir.Combine(shares), member.MaskKey);
                foreach (var (peerPlace, peer) in members.Index().Where(peer => peer.Item.Arrived))
                {
                    Masks.ApplyPairwise(sum, key, place, peer.MaskKey, peerPlace);
                }
            }
            catch (CryptographicException)
            {
                return false;
            }
        }

        return true;
    }

    private static IEnumerable<(int Holder, byte[] Share)> SharesOf(int place, byte[][]?[] revealed)
    {
        foreach (var (holder, given) in revealed.Index())
        {
            if (given?.ElementAtOrDefault(place) is { Length: KeyPair.SecretBytes } share)
            {
                yield return (holder, share);
            }
        }
    }
}
