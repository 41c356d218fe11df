using System.Security.Cryptography;

namespace FedOcr.Aggregation.Secure;

/// <summary>An ECDH key on P-256. Bad keys raise a <see cref="CryptographicException"/>.</summary>
internal sealed class KeyPair : IDisposable
{
    public const int SecretBytes = 32;
    public const int PublicBytes = 64;

    private readonly ECDiffieHellman _key;
    private readonly Dictionary<string, byte[]> _agreed = [];

    public KeyPair()
    {
        _key = ECDiffieHellman.Create(ECCurve.NamedCurves.nistP256);
        ECParameters parameters = _key.ExportParameters(includePrivateParameters: true);
        Secret = parameters.D!;
        Public = [.. parameters.Q.X!, .. parameters.Q.Y!];
    }

    public KeyPair(byte[] secret, byte[] publicKey)
    {
        _key = ECDiffieHellman.Create(Parameters(publicKey, secret));
        Secret = secret;
        Public = publicKey;
    }

    public byte[] Secret { get; }

    public byte[] Public { get; }

    /// <summary>
    /// Works the public key out anew, since not every platform compares the two when it imports them.
    /// </summary>
    public static bool IsPair(byte[] secret, byte[] publicKey)
    {
        try
        {
            using var key = ECDiffieHellman.Create(
                new ECParameters { Curve = ECCurve.NamedCurves.nistP256, D = secret }
            );
            ECPoint point = key.ExportParameters(includePrivateParameters: false).Q;
            return publicKey.SequenceEqual([.. point.X!, .. point.Y!]);
        }
        catch (CryptographicException)
        {
            return false;
        }
    }

    /// <summary>
    /// A 256-bit key that only this pair's and the peer's holders can work out, different for each purpose.
    /// </summary>
    public byte[] KeyWith(byte[] peer, ReadOnlySpan<byte> purpose)
    {
        string peerName = Convert.ToBase64String(peer);
        if (!_agreed.TryGetValue(peerName, out byte[]? shared))
        {
            using var key = new PeerKey(Parameters(peer, secret: null));
            shared = _key.DeriveRawSecretAgreement(key);
            _agreed[peerName] = shared;
        }

        return HKDF.DeriveKey(HashAlgorithmName.SHA256, shared, SecretBytes, info: purpose.ToArray());
    }

    public void Dispose() => _key.Dispose();

    private static ECParameters Parameters(byte[] publicKey, byte[]? secret)
    {
        if (publicKey.Length != PublicBytes)
        {
            throw new CryptographicException("A public key has the wrong length.");
        }

        var point = new ECPoint { X = publicKey[..SecretBytes], Y = publicKey[SecretBytes..] };
        return new ECParameters
        {
            Curve = ECCurve.NamedCurves.nistP256,
            Q = point,
            D = secret,
        };
    }

    // Handing over the bare point has it imported and checked once. Going through a key object does both twice.
    private sealed class PeerKey(ECParameters point) : ECDiffieHellmanPublicKey
    {
        public override ECParameters ExportParameters() => point;
    }
}
