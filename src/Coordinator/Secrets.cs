using System.Security.Cryptography;
using System.Text;
using FedOcr.Common;

namespace FedOcr.Coordinator;

/// <summary>Secrets are long and random, so a plain hash protects them; a slow one would add nothing.</summary>
internal static class Secrets
{
    public static byte[] Hash(string secret) => Crypto.Sha256(Encoding.UTF8.GetBytes(secret));

    public static bool Match(string secret, byte[]? hash) =>
        CryptographicOperations.FixedTimeEquals(Hash(secret), hash);
}
