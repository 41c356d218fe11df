using System.Numerics.Tensors;
using System.Security.Cryptography;
using CsCheck;
using FedOcr.Aggregation.Secure;
using FedOcr.Common;

namespace FedOcr.Tests.Aggregation;

public sealed class MaskingTests
{
    [Fact]
    public void Shamir_AnyThresholdOfShares_GivesTheSecret_AndFewerDoNot() =>
        ForAll(
            Gen.Select(Gen.Byte.Array[32], Gen.Int[2, 8], Gen.Int[0, 120], Gen.ULong),
            sample =>
            {
                var (secret, threshold, spare, seed) = sample;
                var shares = new SeededRandom(seed).Shuffled(
                    Shamir.Split(secret, threshold + spare, threshold).Index()
                );
                Assert.Equal(secret, Shamir.Combine(shares[..threshold]));
                Assert.NotEqual(secret, Shamir.Combine(shares[..(threshold - 1)]));
            },
            count: 50
        );

    /// <summary>
    /// Each member leaves before sharing (0), before its input (1), before revealing (2), or not at all.
    /// </summary>
    [Fact]
    public void Masks_ForAnyDropouts_CancelExactlyOrRevealNothing() =>
        ForAll(
            Gen.Int[0, 9].Array[3, 8],
            stays =>
            {
                using var group = new Group(stays.Length);
                int[] Staying(int past) => [.. Enumerable.Range(0, stays.Length).Where(member => stays[member] > past)];
                int[] sharers = Staying(past: 0);
                int[] senders = Staying(past: 1);
                int[] revealers = Staying(past: 2);
                bool[] arrived = [.. stays.Select(stay => stay > 1)];
                int threshold = Masks.Threshold(stays.Length);

                void MaskAndReveal(int member)
                {
                    group.Mask(member, [1], sharers);
                    group.Members[member].Reveal(arrived);
                }

                if (senders.Length < threshold)
                {
                    Assert.All(senders, member =>
                        Assert.ThrowsAny<CryptographicException>(() => MaskAndReveal(member))
                    );
                    return;
                }

                uint[] sum = new uint[5];
                foreach (int member in senders)
                {
                    uint[] masked = group.Mask(member, [1, 2, 3, uint.MaxValue, (uint)member], sharers);
                    TensorPrimitives.Add(sum, masked, sum);
                }

                byte[][]?[] revealed = new byte[stays.Length][][];
                foreach (int member in revealers)
                {
                    revealed[member] = group.Members[member].Reveal(arrived);
                }

                MaskedMember[] members = [.. stays.Select((stay, place) => group.Seen(place, stay > 0, stay > 1))];
                bool unmasked = Unmasking.TryUnmask(sum, members, revealed, threshold);

                uint count = (uint)senders.Length;
                uint[] plainSum = [count, 2 * count, 3 * count, unchecked(0 - count), (uint)senders.Sum()];
                Assert.Equal(revealers.Length >= threshold, unmasked);
                Assert.Equal(unmasked, sum.SequenceEqual(plainSum));
            },
            count: 40
        );

    [Fact]
    public void Member_AskedAgainWithAPeerMissing_DoesNotGiveItsOtherShare()
    {
        using var group = new Group(4);
        group.Mask(0, [1], [0, 1, 2, 3]);
        Assert.All(group.Members[0].Reveal([true, true, true, true]), share =>
            Assert.Equal(KeyPair.SecretBytes, share.Length)
        );
        Assert.Throws<CryptographicException>(() => group.Members[0].Reveal([true, true, true, false]));
    }

    /// <summary>
    /// Four of six rebuild a secret. The last member leaves, so its key is rebuilt, and the others' seeds.
    /// </summary>
    [Theory]
    [InlineData(0, 5, true, true)]
    [InlineData(5, 5, true, true)]
    [InlineData(0, 4, true, false)]
    [InlineData(5, 4, true, false)]
    [InlineData(0, 5, false, false)]
    public void BadShare_IsLeftOutOrStopsTheRound_AndNeverSpoilsTheSum(
        int secretOf,
        int revealers,
        bool hasCommitments,
        bool canRecover
    )
    {
        using var group = new Group(6);
        bool[] arrived = [true, true, true, true, true, false];
        uint[] sum = [0];
        byte[][]?[] revealed = new byte[6][][];
        for (int member = 0; member < 5; member++)
        {
            TensorPrimitives.Add(sum, group.Mask(member, [10], [0, 1, 2, 3, 4, 5]), sum);
            revealed[member] = member < revealers ? group.Members[member].Reveal(arrived) : null;
        }

        revealed[1]![secretOf][7] ^= 1;
        var members = arrived.Select((hasArrived, place) => group.Seen(place, shared: true, hasArrived));
        members = hasCommitments ? members : members.Select(member => member with { SeedCommitment = null });

        Assert.Equal(canRecover, Unmasking.TryUnmask(sum, [.. members], revealed, threshold: 4));
        Assert.Equal(canRecover, sum[0] == 50);
    }

    [Fact]
    public void Member_InAListThatRepeatsAKey_SharesNothing()
    {
        using var others = new Group(3);
        GroupMember[] keys = [.. others.Members.Select(other => other.Keys)];
        GroupMember[] repeats =
        [
            keys[0],
            keys[2] with
            {
                MaskKey = keys[0].MaskKey,
            },
            keys[2] with
            {
                ChannelKey = keys[1].MaskKey,
            },
        ];
        Assert.All(repeats, repeat =>
        {
            using var channel = new KeyPair();
            using var member = new MaskingMember(channel);
            Assert.Throws<CryptographicException>(() => member.Share([member.Keys, keys[0], keys[1], repeat], []));
        });
    }

    // The bytes are those of the first release, whose nodes must cancel our masks.
    [Fact]
    public void Mask_IsTheKeyStreamOfAesInCounterMode()
    {
        byte[] seed = [.. Enumerable.Range(0, 32).Select(value => (byte)value)];
        uint[] vector = new uint[10_000];
        Masks.Apply<uint>(vector, seed, subtract: false);

        using var aes = Aes.Create();
        aes.Key = seed;
        byte[] lastBlock = aes.EncryptEcb([.. BitConverter.GetBytes(2499), .. new byte[12]], PaddingMode.None);
        Assert.Equal(lastBlock, vector[^4..].SelectMany(BitConverter.GetBytes));
    }

    [Fact]
    public void FixedPoint_SumsWeightedDeltas_AndClampsToTheBound()
    {
        var scale = new FixedPoint([1, 3], maxWeightRatio: 3, bound: 2);
        uint[] first = scale.Encode([0.5f, -9], member: 0);
        uint[] second = scale.Encode([-1, -9], member: 1);
        uint[] sum = [.. first.Zip(second, (a, b) => unchecked(a + b))];
        Assert.Equal([0.5 - 3, -2 - 6], scale.Decode(sum));
    }

    private sealed class Group : IDisposable
    {
        private readonly KeyPair[] _channels;
        private readonly byte[][][] _boxes;

        public Group(int size)
        {
            _channels = [.. Enumerable.Range(0, size).Select(_ => new KeyPair())];
            Members = [.. _channels.Select(channel => new MaskingMember(channel))];
            _boxes = [.. Members.Select(member => member.Share([.. Members.Select(other => other.Keys)], []))];
        }

        public MaskingMember[] Members { get; }

        public MaskedMember Seen(int member, bool shared, bool arrived) =>
            new(Members[member].Keys.MaskKey, shared, arrived, Members[member].SeedCommitment);

        public uint[] Mask(int member, uint[] vector, int[] sharers)
        {
            var received = _boxes.Select((boxes, sender) => sharers.Contains(sender) ? boxes[member] : null);
            Members[member].Mask(vector, [.. received]);
            return vector;
        }

        public void Dispose()
        {
            IDisposable[] parts = [.. Members, .. _channels];
            foreach (IDisposable part in parts)
            {
                part.Dispose();
            }
        }
    }
}
