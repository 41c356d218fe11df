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
        _member = new MaskingMember(_channel!);
        _round = round;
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
            if (examples == 0)
            {
                return empty;
            }

            return empty with
            {
                Examples = examples,
                Parts = [member.Keys.ChannelKey, member.Keys.MaskKey],
            };
        }

        Peer[] group = await getGroup();
        return empty.Stage switch
        {
            Stage.Shares => empty with { Parts = member.Share([.. group.Select(KeysOf)]) },
            Stage.Input => Masked(empty, await train(), member, group),
            _ => empty with { Parts = member.Reveal([.. group.Select(peer => peer.Arrived)]) },
        };
    }

    private static GroupMember KeysOf(Peer peer) => new(peer.ChannelKey, peer.MaskKey);

    private Update Masked(Update empty, Update trained, MaskingMember member, Peer[] group)
    {
        if (trained.Examples == 0 || member.Place < 0 || member.Place >= group.Length)
        {
            return empty;
        }

        int[] claims = [.. group.Select(peer => peer.Examples)];
        var fixedPoint = new FixedPoint(claims, job.MaxWeightRatio, job.DeltaBound());
        uint[] vector = fixedPoint.Encode(MemoryMarshal.Cast<byte, float>(trained.Delta), member.Place);
        member.Mask(vector, [.. group.Select(peer => peer.Box)]);
        return empty with
        {
            Loss = trained.Loss,
            Validation = trained.Validation,
            Parts = [MemoryMarshal.AsBytes(vector.AsSpan()).ToArray()],
        };
    }
}
