using System.Runtime.InteropServices;
using System.Security.Cryptography;
using FedOcr.Inference;
using Org.BouncyCastle.Crypto.Digests;

namespace FedOcr.Common;

/// <summary>
/// Hashes and random bytes, also on a small Linux system that has no OpenSSL. There, .NET's own would end the process.
/// </summary>
internal static class Crypto
{
    public const int HashBytes = 32;

    private static readonly string[] OpenSslNames = ["libssl.so.3", "libssl.so.4", "libssl.so.1.1", "libssl.so"];

    private static readonly bool HasSystemLibrary =
        !OperatingSystem.IsLinux() || Array.Exists(OpenSslNames, name => NativeLibrary.TryLoad(name, out _));

    public static byte[] Sha256(ReadOnlySpan<byte> bytes) =>
        HasSystemLibrary ? SHA256.HashData(bytes) : PortableSha256(bytes);

    public static byte[] RandomBytes(int count) =>
        HasSystemLibrary ? RandomNumberGenerator.GetBytes(count) : KernelRandomBytes(count);

    /// <summary>Call it before any other cryptography, such as TLS.</summary>
    public static void EnsureSystemLibrary(string need)
    {
        if (!HasSystemLibrary)
        {
            throw new InputException(
                $"{need} needs OpenSSL, which this system lacks. Install it; on Debian, the package is libssl3."
            );
        }
    }

    internal static byte[] PortableSha256(ReadOnlySpan<byte> bytes)
    {
        var digest = new Sha256Digest();
        byte[] hash = new byte[HashBytes];
        digest.BlockUpdate(bytes);
        digest.DoFinal(hash);
        return hash;
    }

    internal static byte[] KernelRandomBytes(int count)
    {
        using var source = new FileStream(
            "/dev/urandom",
            FileMode.Open,
            FileAccess.Read,
            FileShare.ReadWrite,
            bufferSize: 0
        );
        byte[] bytes = new byte[count];
        source.ReadExactly(bytes);
        return bytes;
    }
}
