using System.Security.Cryptography;
using System.Text;
using FedOcr.Coordinator.Storage;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using MessagePack;

namespace FedOcr.Coordinator.Devices;

/// <summary>One device's identity in one job. Its key is "job/device".</summary>
[Alias("device")]
internal interface IDeviceGrain : IGrainWithStringKey
{
    /// <summary>Replaces any unused invite. A credential already in use holds until this invite is used.</summary>
    Task<Invite> InviteAsync(int shard);

    Task EnrolAsync(string inviteSecret, string deviceSecret);

    /// <summary>Returns the aggregator shard that takes this device's updates.</summary>
    Task<int> AuthenticateAsync(string secret);
}

/// <summary>Secrets are stored as hashes only.</summary>
[MessagePackObject]
internal sealed record DeviceRecord(
    [property: Key(0)] int Shard,
    [property: Key(1)] byte[] InviteHash,
    [property: Key(2)] DateTimeOffset InviteExpires,
    [property: Key(3)] bool InviteUsed,
    [property: Key(4)] byte[]? SecretHash);

[GrainType("device")]
internal sealed class DeviceGrain : Grain, IDeviceGrain
{
    public static readonly TimeSpan InviteLifetime = TimeSpan.FromDays(7);

    private readonly Durable<DeviceRecord> _record;
    private readonly TimeProvider _clock;

    public DeviceGrain(RecordStore store, CoordinatorOptions options)
    {
        _record = new(store, new("device", this.GetPrimaryKeyString()), this);
        _clock = options.Clock;
    }

    public static byte[] Hash(string secret) => SHA256.HashData(Encoding.UTF8.GetBytes(secret));

    public static bool Matches(string secret, byte[]? hash) => CryptographicOperations.FixedTimeEquals(Hash(secret), hash);

    public override Task OnActivateAsync(CancellationToken cancellationToken) => _record.LoadAsync();

    public async Task<Invite> InviteAsync(int shard)
    {
        string[] names = this.GetPrimaryKeyString().Split('/');
        var invite = new Credential(names[0], names[1], Credential.NewSecret());
        DateTimeOffset expires = _clock.GetUtcNow() + InviteLifetime;
        await _record.SaveAsync(new DeviceRecord(shard, Hash(invite.Secret), expires, InviteUsed: false, _record.Value?.SecretHash));
        return new Invite(invite.ToToken(), expires);
    }

    public async Task EnrolAsync(string inviteSecret, string deviceSecret)
    {
        if (_record.Value is not { } device || !Matches(inviteSecret, device.InviteHash))
        {
            throw Refused("the invite is unknown here, or a newer one has replaced it. Ask for a new one.");
        }

        if (device.InviteUsed)
        {
            // The same device may ask again, if our answer was lost or it was restarted.
            if (!Matches(deviceSecret, device.SecretHash))
            {
                throw Refused("the invite has already been used. Start the node with the state folder it enrolled with, or ask for a new invite.");
            }

            return;
        }

        await _record.SaveAsync(_clock.GetUtcNow() < device.InviteExpires
            ? device with { InviteUsed = true, SecretHash = Hash(deviceSecret) }
            : throw Refused("the invite has expired. Ask for a new one."));
    }

    public Task<int> AuthenticateAsync(string secret) => _record.Value is { } device && Matches(secret, device.SecretHash)
        ? Task.FromResult(device.Shard)
        : throw Refused("the device's credential is not valid here. Ask for a new invite.");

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
