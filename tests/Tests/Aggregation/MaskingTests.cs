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

                var members = group.Members.Zip(stays, (member, stay) => (member.Keys.MaskKey, stay > 0, stay > 1));
                bool unmasked = Unmasking.TryUnmask(sum, [.. members], revealed);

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
            _boxes = [.. Members.Select(member => member.Share([.. Members.Select(other => other.Keys)]))];
        }

        public MaskingMember[] Members { get; }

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
