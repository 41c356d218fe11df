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
)
{
    [IgnoreMember]
    public DeviceState State =>
        this switch
        {
            { SecretHash: not null } => DeviceState.Enrolled,
            { InviteHash: not null } => DeviceState.Invited,
            _ => DeviceState.Revoked,
        };
}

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

    private string JobName => this.GetPrimaryKeyString().Split('/')[0];

    private string DeviceName => this.GetPrimaryKeyString().Split('/')[1];

    public override Task OnActivateAsync(CancellationToken cancellationToken) => _record.LoadAsync();

    public async Task<Invite> InviteAsync(int shard)
    {
        var invite = new Credential(JobName, DeviceName, Credential.NewSecret());
        DateTimeOffset expires = _clock.GetUtcNow() + InviteLifetime;
        DeviceRecord? earlier = _record.Value;
        var invited = new DeviceRecord(
            shard,
            Secrets.Hash(invite.Secret),
            expires,
            InviteUsed: false,
            earlier?.SecretHash,
            earlier?.Remarks ?? 0,
            earlier?.LastRemark
        );

        await _record.SaveAsync(invited);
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
            if (Secrets.Match(deviceSecret, device.SecretHash))
            {
                return;
            }

            throw Refused(
                "the invite has already been used. "
                    + "Start the node with the state folder it enrolled with, or ask for a new invite."
            );
        }

        if (_clock.GetUtcNow() >= device.InviteExpires)
        {
            throw Refused("the invite has expired. Ask for a new one.");
        }

        await _record.SaveAsync(device with { InviteUsed = true, SecretHash = Secrets.Hash(deviceSecret) });
    }

    public async Task<DeviceStatus> RevokeAsync()
    {
        if (_record.Value is not { } device)
        {
            throw new RefusalException(
                Refusal.NotFound,
                $"job '{JobName}' has no device called '{DeviceName}'. `fedocr device list` shows its devices."
            );
        }

        DeviceRecord revoked = device with { InviteHash = null, SecretHash = null };
        await _record.SaveAsync(revoked);
        return StatusOf(revoked);
    }

    public Task<DeviceStatus?> FindStatusAsync() =>
        Task.FromResult(_record.Value is { } device ? StatusOf(device) : null);

    public async Task RemarkAsync(string remark)
    {
        await GrainFactory.RemarkedDevices(JobName).AddAsync(DeviceName);
        DeviceRecord device = _record.Value!;
        await _record.SaveAsync(device with { Remarks = device.Remarks + 1, LastRemark = remark });
    }

    public Task NoteScoresAsync(Tally validation, float loss)
    {
        _validation = validation;
        if (loss > 0)
        {
            _loss = loss;
        }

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

    private DeviceStatus StatusOf(DeviceRecord device) =>
        new(DeviceName, device.State, _lastSeen, device.Remarks, device.LastRemark, _validation, _loss);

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
