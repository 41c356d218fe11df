using System.Buffers;
using MessagePack;

namespace FedOcr.Protocol.Devices;

/// <summary>The routes and encoding of the calls that devices make.</summary>
internal static class Wire
{
    public const string MediaType = "application/msgpack";
    public const string EnrolRoute = "v1/device/enrol";
    public const string JobRoute = "v1/device/job";
    public const string WorkRoute = "v1/device/work";
    public const string ModelsRoute = "v1/device/models";
    public const string GroupsRoute = "v1/device/groups";
    public const string UpdatesRoute = "v1/device/updates";
    public const int MaxBodyBytes = 8 << 20;

    private const int MaxDepth = 8;

    public static byte[] Encode<T>(T message)
    {
        var bytes = new ArrayBufferWriter<byte>();
        var writer = new MessagePackWriter(bytes);
        MessageCodec.Write(ref writer, message);
        writer.Flush();
        return [.. bytes.WrittenSpan];
    }

    public static T Decode<T>(ReadOnlyMemory<byte> body)
    {
        try
        {
            var shape = new MessagePackReader(body);
            SkipShallow(ref shape, MaxDepth);
            var reader = new MessagePackReader(body);
            return (T?)MessageCodec.Read(ref reader, typeof(T))
                ?? throw new MessagePackSerializationException("The message is nil.");
        }
        catch (Exception e) when (MeansMalformed(e))
        {
            throw new RefusalException(
                Refusal.Invalid,
                $"the body is not a MessagePack {typeof(T).Name}, or is cut short or nested too deeply."
            );
        }
    }

    private static bool MeansMalformed(Exception failure) =>
        failure
            is MessagePackSerializationException
                or EndOfStreamException
                or OverflowException
                or InvalidOperationException
                or ArgumentException;

    // Known fields have a fixed depth, but unknown ones would be passed over at any.
    private static void SkipShallow(ref MessagePackReader reader, int depth)
    {
        MessagePackType type = reader.NextMessagePackType;
        if (type is not (MessagePackType.Array or MessagePackType.Map))
        {
            reader.Skip();
            return;
        }

        if (depth == 0)
        {
            throw new MessagePackSerializationException("Too deep.");
        }

        long items = type == MessagePackType.Array ? reader.ReadArrayHeader() : 2L * reader.ReadMapHeader();
        for (long item = 0; item < items; item++)
        {
            SkipShallow(ref reader, depth - 1);
        }
    }
}
