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
        Advance(1, Place >= 0 && group.Length >= Masks.Threshold(group.Length) && group.Length < 256);
        _group = group;
        return
        [
            .. Shamir.Split([.. _mask.Secret, .. _seed], group.Length, Masks.Threshold(group.Length)).Zip(group, Seal),
        ];
    }

    /// <summary>Hides the vector, in place, under our own mask and one for each member whose box arrived.</summary>
    public void Mask(uint[] vector, byte[]?[] boxes)
    {
        Advance(
            2,
            boxes.Length == _group.Length && boxes.Count(box => box is not null) >= Masks.Threshold(_group.Length)
        );
        _shares = [.. boxes.Zip(_group, (box, sender) => box is null ? null : Open(box, sender))];
        Masks.Apply(vector, _seed, subtract: false);
        foreach (int peer in Enumerable.Range(0, _group.Length).Where(peer => peer != Place && boxes[peer] is not null))
        {
            Masks.ApplyPairwise(vector, _mask, Place, _group[peer].MaskKey, peer);
        }
    }

    /// <summary>Gives the seed's share for a member whose vector arrived, and the key's share for one that left. Both would unmask it, so this works once.</summary>
    public byte[][] Reveal(bool[] arrived)
    {
        Advance(
            3,
            arrived.Length == _shares.Length
                && arrived.Zip(_shares).Count(member => member.First && member.Second is not null)
                    >= Masks.Threshold(_group.Length)
                && arrived[Place]
        );
        return [.. _shares.Zip(arrived, (shares, present) => shares is null ? []
                : present ? shares[KeyPair.SecretBytes..]
                : shares[..KeyPair.SecretBytes])];
    }

    public void Dispose() => _mask.Dispose();

    private void Advance(int step, bool isSafe)
    {
        _step = step == _step + 1 && isSafe ? step : int.MinValue;
        if (_step < 0)
        {
            throw new CryptographicException("The step is out of order, or too few of the group are left.");
        }
    }

    // The mask keys are new each round, so naming both ties a box to its sender, its receiver and its round.
    private byte[] Seal(byte[] shares, GroupMember receiver)
    {
        byte[] box = RandomNumberGenerator.GetBytes(NonceBytes + TagBytes + shares.Length);
        using var cipher = new AesGcm(
            channel.KeyWith(receiver.ChannelKey, [.. _mask.Public, .. receiver.MaskKey]),
            TagBytes
        );
        cipher.Encrypt(
            box.AsSpan(0, NonceBytes),
            shares,
            box.AsSpan(NonceBytes + TagBytes),
            box.AsSpan(NonceBytes, TagBytes)
        );
        return box;
    }

    private byte[] Open(byte[] box, GroupMember sender)
    {
        byte[] shares = new byte[
            box.Length == NonceBytes + TagBytes + (2 * KeyPair.SecretBytes)
                ? 2 * KeyPair.SecretBytes
                : throw new CryptographicException("A box has the wrong length.")
        ];
        using var cipher = new AesGcm(
            channel.KeyWith(sender.ChannelKey, [.. sender.MaskKey, .. _mask.Public]),
            TagBytes
        );
        cipher.Decrypt(
            box.AsSpan(0, NonceBytes),
            box.AsSpan(NonceBytes + TagBytes),
            box.AsSpan(NonceBytes, TagBytes),
            shares
        );
        return shares;
    }
}
