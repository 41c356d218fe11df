using MessagePack;
using MessagePack.Resolvers;

namespace FedOcr.Protocol.Devices;

/// <summary>The routes and encoding of the calls that devices make.</summary>
internal static class Wire
{
    public const string MediaType = "application/msgpack";
    public const string EnrolRoute = "v1/device/enrol";
    public const string JobRoute = "v1/device/job";
    public const string WorkRoute = "v1/device/work";
    public const string ModelsRoute = "v1/device/models";
    public const string UpdatesRoute = "v1/device/updates";
    public const int MaxBodyBytes = 8 << 20;

    private static readonly MessagePackSerializerOptions Options =
        StandardResolverAllowPrivate.Options.WithSecurity(MessagePackSecurity.UntrustedData.WithMaximumObjectGraphDepth(16));

    public static byte[] Encode<T>(T message) => MessagePackSerializer.Serialize(message, Options);

    public static T Decode<T>(ReadOnlyMemory<byte> body)
    {
        try
        {
            return MessagePackSerializer.Deserialize<T>(body, Options) ?? throw new MessagePackSerializationException("The message is nil.");
        }
        catch (MessagePackSerializationException)
        {
            throw new RefusalException(Refusal.Invalid, $"the body is not a MessagePack {typeof(T).Name}, or is cut short.");
        }
    }
}
