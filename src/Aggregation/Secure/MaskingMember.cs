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
internal sealed class MaskingMember(KeyPair channel) : IDisposable
{
    private const int NonceBytes = 12;
    private const int TagBytes = 16;
    private const int HeaderBytes = NonceBytes + TagBytes;
    private const int SharesBytes = 2 * KeyPair.SecretBytes;

    private readonly KeyPair _mask = new();
    private readonly byte[] _seed = RandomNumberGenerator.GetBytes(KeyPair.SecretBytes);
    private GroupMember[] _group = [];
    private byte[]?[] _shares = [];
    private int _step;

    public GroupMember Keys => new(channel.Public, _mask.Public);

    public int Place { get; private set; }

    /// <summary>Returns, for each member, a box with its shares of our mask key and of our own mask's seed.</summary>
    public byte[][] Share(GroupMember[] group)
    {
        Place = Array.FindIndex(group, member => member.MaskKey.SequenceEqual(_mask.Public));
        int threshold = Masks.Threshold(group.Length);
        Advance(1, isSafe: Place >= 0 && group.Length >= threshold && group.Length <= Shamir.MaxHolders);
        _group = group;

        byte[][] shares = Shamir.Split([.. _mask.Secret, .. _seed], group.Length, threshold);
        return [.. shares.Zip(group, Seal)];
    }

    /// <summary>Hides the vector, in place, under our own mask and one for each member whose box arrived.</summary>
    public void Mask(uint[] vector, byte[]?[] boxes)
    {
        int senders = boxes.Count(box => box is not null);
        Advance(2, isSafe: boxes.Length == _group.Length && senders >= Masks.Threshold(_group.Length));
        _shares = [.. boxes.Zip(_group, (box, sender) => box is null ? null : Open(box, sender))];

        Masks.Apply(vector, _seed, subtract: false);
        for (int peer = 0; peer < _group.Length; peer++)
        {
            if (peer != Place && boxes[peer] is not null)
            {
                Masks.ApplyPairwise(vector, _mask, Place, _group[peer].MaskKey, peer);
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
        bool areEnough = arrived.Length == _shares.Length && remaining >= Masks.Threshold(_group.Length);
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

    private void Advance(int step, bool isSafe)
    {
        if (step != _step + 1 || !isSafe)
        {
            // No later step may follow a refused one.
            _step = int.MinValue;
            throw new CryptographicException("The step is out of order, or too few of the group are left.");
        }

        _step = step;
    }

    // The mask keys are new each round, so naming both ties a box to its sender, its receiver and its round.
    private byte[] Seal(byte[] shares, GroupMember receiver)
    {
        byte[] box = RandomNumberGenerator.GetBytes(HeaderBytes + shares.Length);
        byte[] key = channel.KeyWith(receiver.ChannelKey, [.. _mask.Public, .. receiver.MaskKey]);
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
        using var cipher = new AesGcm(key, TagBytes);
        cipher.Decrypt(box.AsSpan(0, NonceBytes), box.AsSpan(HeaderBytes), box.AsSpan(NonceBytes, TagBytes), shares);
        return shares;
    }
}
