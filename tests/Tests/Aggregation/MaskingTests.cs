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

    /// <summary>Each member leaves before sharing (0), before its input (1), before revealing (2), or not at all.</summary>
    [Fact]
    public void Masks_ForAnyDropouts_CancelExactlyOrRevealNothing() =>
        ForAll(
            Gen.Int[0, 9].Array[3, 8],
            stays =>
            {
                using var group = new Group(stays.Length);
                int[] Staying(int past) => [.. Enumerable.Range(0, stays.Length).Where(member => stays[member] > past)];
                int threshold = Masks.Threshold(stays.Length);
                if (Staying(1).Length < threshold)
                {
                    Assert.All(Staying(1), member => Assert.ThrowsAny<CryptographicException>(() =>
                        {
                            group.Mask(member, [1], Staying(0));
                            group.Members[member].Reveal([.. stays.Select(stay => stay > 1)]);
                        }));
                    return;
                }

                uint[] sum = new uint[5];
                Array.ForEach(Staying(1), member =>
                    TensorPrimitives.Add(
                        sum,
                        group.Mask(member, [1, 2, 3, uint.MaxValue, (uint)member], Staying(0)),
                        sum
                    )
                );
                byte[][]?[] revealed =
                [
                    .. stays.Select(
                        (stay, member) =>
                            stay > 2 ? group.Members[member].Reveal([.. stays.Select(other => other > 1)]) : null
                    ),
                ];

                bool unmasked = Unmasking.TryUnmask(
                    sum,
                    [.. stays.Select((stay, member) => (group.Members[member].Keys.MaskKey, stay > 0, stay > 1))],
                    revealed
                );

                uint count = (uint)Staying(1).Length;
                Assert.Equal(Staying(2).Length >= threshold, unmasked);
                Assert.Equal(
                    unmasked,
                    sum.SequenceEqual([count, 2 * count, 3 * count, unchecked(0 - count), (uint)Staying(1).Sum()])
                );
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
        uint[] sum =
        [
            .. scale.Encode([0.5f, -9], 0).Zip(scale.Encode([-1, -9], 1), (first, second) => unchecked(first + second)),
        ];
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
            Members[member]
                .Mask(vector, [.. _boxes.Select((boxes, sender) => sharers.Contains(sender) ? boxes[member] : null)]);
            return vector;
        }

        public void Dispose() => Array.ForEach<IDisposable>([.. Members, .. _channels], part => part.Dispose());
    }
}
