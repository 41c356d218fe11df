using System.Runtime.InteropServices;
using System.Security.Cryptography;
using FedOcr.Aggregation.Secure;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.ClientNode.Training;

/// <summary>
/// A device's part in securely aggregated rounds. Its secrets live in memory only, so after a restart it leaves the
/// open round. Asked for a step again, it repeats its first answer: a second one could give away what masks hide.
/// </summary>
internal sealed class Masker(JobSettings job) : IDisposable
{
    // Agreeing a key is the costly part, so the channel key serves for a number of rounds. It protects shares only.
    private const int RoundsPerChannelKey = 200;

    private readonly Dictionary<Stage, Update> _answers = [];
    private KeyPair? _channel;
    private MaskingMember? _member;
    private int _round;
    private int _roundsJoined;

    public async Task<Update> AnswerAsync(
        Work work,
        int examples,
        Func<Task<Peer[]>> getGroup,
        Func<Task<Update>> train
    )
    {
        if (work.Round != _round)
        {
            StartRound(work.Round);
        }

        if (!_answers.TryGetValue(work.Stage, out Update? answer))
        {
            answer = Update.Empty(work.Round, work.Stage);
            try
            {
                answer = await StepAsync(answer, examples, getGroup, train);
            }
            catch (CryptographicException)
            {
                // Going on would not be safe, so the empty answer stands and the device leaves the round.
            }

            _answers[work.Stage] = answer;
        }

        return answer;
    }

    public void Dispose()
    {
        _member?.Dispose();
        _channel?.Dispose();
    }

    private void StartRound(int round)
    {
        if (_roundsJoined++ % RoundsPerChannelKey == 0)
        {
            _channel?.Dispose();
            _channel = new KeyPair();
        }

        _member?.Dispose();
        (_round, _member) = (round, new MaskingMember(_channel!));
        _answers.Clear();
    }

    private async Task<Update> StepAsync(
        Update empty,
        int examples,
        Func<Task<Peer[]>> getGroup,
        Func<Task<Update>> train
    )
    {
        MaskingMember member = _member!;
        if (empty.Stage == Stage.Keys)
        {
            return examples == 0
                ? empty
                : empty with
                {
                    Examples = examples,
                    Parts = [member.Keys.ChannelKey, member.Keys.MaskKey],
                };
        }

        Peer[] group = await getGroup();
        if (empty.Stage != Stage.Input)
        {
            return empty with
            {
                Parts =
                    empty.Stage == Stage.Shares
                        ? member.Share([.. group.Select(peer => new GroupMember(peer.ChannelKey, peer.MaskKey))])
                        : member.Reveal([.. group.Select(peer => peer.Arrived)]),
            };
        }

        Update trained = await train();
        if (trained.Examples == 0 || member.Place < 0 || member.Place >= group.Length)
        {
            return empty;
        }

        uint[] vector = new FixedPoint(
            [.. group.Select(peer => peer.Examples)],
            job.MaxWeightRatio,
            job.DeltaBound()
        ).Encode(MemoryMarshal.Cast<byte, float>(trained.Delta), member.Place);
        member.Mask(vector, [.. group.Select(peer => peer.Box)]);
        return empty with
        {
            Loss = trained.Loss,
            Validation = trained.Validation,
            Parts = [MemoryMarshal.AsBytes(vector.AsSpan()).ToArray()],
        };
    }
}
