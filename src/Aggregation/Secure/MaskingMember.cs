using System.Numerics;
using System.Security.Cryptography;

namespace FedOcr.Aggregation.Secure;

/// <summary>A member of a group as the others see it.</summary>
/// <param name="ChannelKey">The public key that shares are sealed for.</param>
/// <param name="MaskKey">The public key from which this round's pairwise masks come.</param>
internal sealed record GroupMember(byte[] ChannelKey, byte[] MaskKey);

/// <summary>
/// One device's side of one round of secure aggregation (Bonawitz et al. 2017). Each step can be taken once, in order.
/// Whatever would be unsafe to answer raises a <see cref="CryptographicException"/>.
/// </summary>
/// <param name="channel">The key that shares are sealed for.</param>
/// <param name="leastThreshold">How many must stay to the end, if a majority is not enough.</param>
internal sealed class MaskingMember(KeyPair channel, int leastThreshold = 0) : IDisposable
{
    private const int NonceBytes = 12;
    private const int TagBytes = 16;
    private const int HeaderBytes = NonceBytes + TagBytes;
    private const int SharesBytes = 2 * KeyPair.SecretBytes;

    private readonly KeyPair _mask = new();
    private readonly byte[] _seed = RandomNumberGenerator.GetBytes(KeyPair.SecretBytes);
    private GroupMember[] _group = [];
    private byte[]?[] _shares = [];
    private byte[] _view = [];
    private int _step;

    public GroupMember Keys => new(channel.Public, _mask.Public);

    public int Place { get; private set; }

    public byte[] SeedCommitment => Masks.CommitmentTo(_seed);

    private int Threshold => Masks.Threshold(_group.Length, leastThreshold);

    // Starts a nonce that vouches for its sender's view. The first release sends random nonces, and ignores this.
    private static ReadOnlySpan<byte> ViewMark => "view"u8;

    /// <summary>Returns, for each member, a box with its shares of our mask key and of our own mask's seed.</summary>
    /// <param name="group">The members, as the coordinator lists them.</param>
    /// <param name="terms">Whatever else all members must have been told alike.</param>
    public byte[][] Share(GroupMember[] group, ReadOnlySpan<byte> terms)
    {
        byte[][] keys = [.. group.SelectMany(member => new[] { member.ChannelKey, member.MaskKey })];
        bool areDistinct = keys.DistinctBy(Convert.ToBase64String).Count() == keys.Length;
        _group = group;
        _view = SHA256.HashData([.. keys.SelectMany(key => key), .. terms]);
        Place = Array.FindIndex(group, IsThisMember);

        bool hasSafeSize = group.Length >= Threshold && group.Length <= Shamir.MaxHolders;
        Advance(1, isSafe: Place >= 0 && areDistinct && hasSafeSize);

        byte[][] shares = Shamir.Split([.. _mask.Secret, .. _seed], group.Length, Threshold);
        return [.. shares.Zip(group, Seal)];
    }

    /// <summary>Hides the vector, in place, under our own mask and one for each member whose box arrived.</summary>
    public void Mask<T>(T[] vector, byte[]?[] boxes)
        where T : unmanaged, IBinaryInteger<T>
    {
        int senders = boxes.Count(box => box is not null);
        Advance(2, isSafe: boxes.Length == _group.Length && senders >= Threshold);
        _shares = [.. boxes.Zip(_group, (box, sender) => box is null ? null : Open(box, sender))];

        Masks.Apply<T>(vector, _seed, subtract: false);
        for (int peer = 0; peer < _group.Length; peer++)
        {
            if (peer != Place && boxes[peer] is not null)
            {
                Masks.ApplyPairwise<T>(vector, _mask, Place, _group[peer].MaskKey, peer);
            }
        }
    }

    /// <summary>
    /// Gives the seed's share for a member whose vector arrived, and the key's share for one that left. Both would
    /// unmask it, so this works once.
    /// </summary>
    public byte[][] Reveal(bool[] arrived)
    {
        int remaining = arrived.Zip(_shares).Count(member => member.First && member.Second is not null);
        bool areEnough = arrived.Length == _shares.Length && remaining >= Threshold;
        Advance(3, isSafe: areEnough && arrived[Place]);
        return [.. _shares.Zip(arrived, ShareToReveal)];
    }

    public void Dispose() => _mask.Dispose();

    private static byte[] ShareToReveal(byte[]? shares, bool arrived)
    {
        if (shares is null)
        {
            return [];
        }

        return arrived ? shares[KeyPair.SecretBytes..] : shares[..KeyPair.SecretBytes];
    }

    private bool IsThisMember(GroupMember member) =>
        member.MaskKey.SequenceEqual(_mask.Public) && member.ChannelKey.SequenceEqual(channel.Public);

    private void Advance(int step, bool isSafe)
    {
        if (step != _step + 1 || !isSafe)
        {
            // No later step may follow a refused one.
            _step = int.MinValue;
            throw new CryptographicException(
                "The step is out of order, or the group is too small or not as it should be."
            );
        }

        _step = step;
    }

    // The mask keys are new each round, so naming both ties a box to its sender, its receiver and its round.
    private byte[] Seal(byte[] shares, GroupMember receiver)
    {
        byte[] key = channel.KeyWith(receiver.ChannelKey, [.. _mask.Public, .. receiver.MaskKey]);
        byte[] box = new byte[HeaderBytes + shares.Length];
        NonceFor(key).CopyTo(box, 0);
        using var cipher = new AesGcm(key, TagBytes);
        cipher.Encrypt(box.AsSpan(0, NonceBytes), shares, box.AsSpan(HeaderBytes), box.AsSpan(NonceBytes, TagBytes));
        return box;
    }

    private byte[] Open(byte[] box, GroupMember sender)
    {
        if (box.Length != HeaderBytes + SharesBytes)
        {
            throw new CryptographicException("A box has the wrong length.");
        }

        byte[] shares = new byte[SharesBytes];
        byte[] key = channel.KeyWith(sender.ChannelKey, [.. sender.MaskKey, .. _mask.Public]);
        if (box.StartsWith(ViewMark) && !box.StartsWith(NonceFor(key)))
        {
            throw new CryptographicException("A member was told something else about the round.");
        }

        using var cipher = new AesGcm(key, TagBytes);
        cipher.Decrypt(box.AsSpan(0, NonceBytes), box.AsSpan(HeaderBytes), box.AsSpan(NonceBytes, TagBytes), shares);
        return shares;
    }

    // A key seals one box only, so its nonce need not be random. The cipher's tag keeps anyone from changing it.
    private byte[] NonceFor(byte[] key)
    {
        byte[] proof = HKDF.Expand(HashAlgorithmName.SHA256, key, NonceBytes - ViewMark.Length, _view);
        return [.. ViewMark, .. proof];
    }
}
