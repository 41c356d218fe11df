using FedOcr.Coordinator.Storage;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using MessagePack;
using Orleans.Concurrency;

namespace FedOcr.Coordinator.Devices;

/// <summary>One device's identity in one job. Its key is "job/device".</summary>
[Alias("device")]
internal interface IDeviceGrain : IGrainWithStringKey
{
    /// <summary>Replaces any unused invite. A credential already in use holds until this invite is used.</summary>
    Task<Invite> InviteAsync(int shard);

    Task EnrolAsync(string inviteSecret, string deviceSecret);

    /// <summary>Ends the credential and any invite at once. A new invite lets the device back in.</summary>
    Task<DeviceStatus> RevokeAsync();

    Task<DeviceStatus?> FindStatusAsync();

    /// <summary>Notes that one of the device's updates was refused or stood out.</summary>
    Task RemarkAsync(string remark);

    [OneWay]
    Task NoteScoresAsync(Tally validation, float loss);

    /// <summary>Returns the aggregator shard that takes this device's updates.</summary>
    Task<int> AuthenticateAsync(string secret);
}

/// <summary>Secrets are stored as hashes only. A revoked device has neither.</summary>
[MessagePackObject]
internal sealed record DeviceRecord(
    [property: Key(0)] int Shard,
    [property: Key(1)] byte[]? InviteHash,
    [property: Key(2)] DateTimeOffset InviteExpires,
    [property: Key(3)] bool InviteUsed,
    [property: Key(4)] byte[]? SecretHash,
    [property: Key(5)] int Remarks = 0,
    [property: Key(6)] string? LastRemark = null
);

[GrainType("device")]
internal sealed class DeviceGrain : Grain, IDeviceGrain
{
    public static readonly TimeSpan InviteLifetime = TimeSpan.FromDays(7);

    private readonly Durable<DeviceRecord> _record;
    private readonly TimeProvider _clock;
    private DateTimeOffset? _lastSeen;
    private Tally? _validation;
    private double? _loss;

    public DeviceGrain(RecordStore store, CoordinatorOptions options)
    {
        _record = new(store, new("device", this.GetPrimaryKeyString()), this);
        _clock = options.Clock;
    }

    private string[] Names => this.GetPrimaryKeyString().Split('/');

    public override Task OnActivateAsync(CancellationToken cancellationToken) => _record.LoadAsync();

    public async Task<Invite> InviteAsync(int shard)
    {
        var invite = new Credential(Names[0], Names[1], Credential.NewSecret());
        DateTimeOffset expires = _clock.GetUtcNow() + InviteLifetime;
        await _record.SaveAsync(
            new DeviceRecord(
                shard,
                Secrets.Hash(invite.Secret),
                expires,
                InviteUsed: false,
                _record.Value?.SecretHash,
                _record.Value?.Remarks ?? 0,
                _record.Value?.LastRemark
            )
        );
        return new Invite(invite.ToToken(), expires);
    }

    public async Task EnrolAsync(string inviteSecret, string deviceSecret)
    {
        if (_record.Value is not { } device || !Secrets.Match(inviteSecret, device.InviteHash))
        {
            throw Refused("the invite is unknown here, or a newer one has replaced it. Ask for a new one.");
        }

        if (device.InviteUsed)
        {
            // The same device may ask again, if our answer was lost or it was restarted.
            if (!Secrets.Match(deviceSecret, device.SecretHash))
            {
                throw Refused(
                    "the invite has already been used. Start the node with the state folder it enrolled with, or ask for a new invite."
                );
            }

            return;
        }

        await _record.SaveAsync(
            _clock.GetUtcNow() < device.InviteExpires
                ? device with
                {
                    InviteUsed = true,
                    SecretHash = Secrets.Hash(deviceSecret),
                }
                : throw Refused("the invite has expired. Ask for a new one.")
        );
    }

    public async Task<DeviceStatus> RevokeAsync()
    {
        await _record.SaveAsync(
            _record.Value is { } device
                ? device with
                {
                    InviteHash = null,
                    SecretHash = null,
                }
                : throw new RefusalException(
                    Refusal.NotFound,
                    $"job '{Names[0]}' has no device called '{Names[1]}'. `fedocr device list` shows its devices."
                )
        );
        return (await FindStatusAsync())!;
    }

    public Task<DeviceStatus?> FindStatusAsync() =>
        Task.FromResult(
            _record.Value is not { } device
                ? null
                : new DeviceStatus(
                    Names[1],
                    device.SecretHash is not null ? DeviceState.Enrolled
                        : device.InviteHash is not null ? DeviceState.Invited
                        : DeviceState.Revoked,
                    _lastSeen,
                    device.Remarks,
                    device.LastRemark,
                    _validation,
                    _loss
                )
        );

    public async Task RemarkAsync(string remark)
    {
        await GrainFactory.RemarkedDevices(Names[0]).AddAsync(Names[1]);
        await _record.SaveAsync(_record.Value! with { Remarks = _record.Value.Remarks + 1, LastRemark = remark });
    }

    public Task NoteScoresAsync(Tally validation, float loss)
    {
        (_validation, _loss) = (validation, loss > 0 ? loss : _loss);
        return Task.CompletedTask;
    }

    public Task<int> AuthenticateAsync(string secret)
    {
        if (_record.Value is not { } device || !Secrets.Match(secret, device.SecretHash))
        {
            throw Refused("the device's credential is unknown here, or has been revoked. Ask for a new invite.");
        }

        _lastSeen = _clock.GetUtcNow();
        return Task.FromResult(device.Shard);
    }

    private RefusalException Refused(string message)
    {
        // A made-up name must not occupy memory.
        if (_record.Value is null)
        {
            DeactivateOnIdle();
        }

        return new RefusalException(Refusal.Unauthorized, message);
    }
}
