using System.Numerics;
using System.Security.Cryptography;
using Share = (int Holder, byte[] Bytes);

namespace FedOcr.Aggregation.Secure;

/// <summary>A member of a group as the coordinator sees it at the end of a round.</summary>
/// <param name="MaskKey">Its public mask key.</param>
/// <param name="Shared">Whether it sent shares.</param>
/// <param name="Arrived">Whether its vector arrived.</param>
/// <param name="SeedCommitment">Null for a node of the first release, which sends none.</param>
internal sealed record MaskedMember(byte[] MaskKey, bool Shared, bool Arrived, byte[]? SeedCommitment);

/// <summary>The coordinator's side of secure aggregation.</summary>
internal static class Unmasking
{
    /// <summary>
    /// Takes the masks off a group's sum, in place. Every rebuilt secret is checked, and one bad share of it is left
    /// out. Returns false if the good shares are too few.
    /// </summary>
    /// <param name="sum">The sum of the masked vectors that arrived.</param>
    /// <param name="members">The group.</param>
    /// <param name="revealed">For each member, what it revealed, or null.</param>
    /// <param name="threshold">How many shares rebuild a secret.</param>
    public static bool TryUnmask<T>(T[] sum, MaskedMember[] members, byte[][]?[] revealed, int threshold)
        where T : unmanaged, IBinaryInteger<T>
    {
        foreach (var (place, member) in members.Index().Where(member => member.Item.Shared))
        {
            if (Rebuild(member, [.. SharesOf(place, revealed)], threshold) is not { } secret)
            {
                return false;
            }

            if (member.Arrived)
            {
                Masks.Apply<T>(sum, secret, subtract: true);
                continue;
            }

            try
            {
                // Adds the masks that the member would have, which cancel those of its peers.
                using var key = new KeyPair(secret, member.MaskKey);
                foreach (var (peerPlace, peer) in members.Index().Where(peer => peer.Item.Arrived))
                {
                    Masks.ApplyPairwise<T>(sum, key, place, peer.MaskKey, peerPlace);
                }
            }
            catch (CryptographicException)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The seed of a member whose vector arrived, or the mask key of one that left.</summary>
    private static byte[]? Rebuild(MaskedMember member, Share[] shares, int threshold)
    {
        foreach (Share[] trusted in AllAndAllButOne(shares, threshold).Where(some => some.Length >= threshold))
        {
            byte[] secret = Shamir.Combine(trusted[..threshold]);
            bool isRight = member switch
            {
                { Arrived: false } => KeyPair.IsPair(secret, member.MaskKey),
                { SeedCommitment: { } commitment } => Masks.CommitmentTo(secret).SequenceEqual(commitment),
                _ when trusted.Length > threshold => Shamir.Combine(trusted[1..(threshold + 1)]).SequenceEqual(secret),

                // With no commitment and no share to spare, there is nothing to check by.
                _ => shares.Length == threshold,
            };
            if (isRight)
            {
                return secret;
            }
        }

        return null;
    }

    private static IEnumerable<Share[]> AllAndAllButOne(Share[] shares, int threshold)
    {
        yield return shares;
        for (int suspect = 0; suspect < Math.Min(shares.Length, threshold + 1); suspect++)
        {
            yield return [.. shares[..suspect], .. shares[(suspect + 1)..]];
        }
    }

    private static IEnumerable<Share> SharesOf(int place, byte[][]?[] revealed)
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
