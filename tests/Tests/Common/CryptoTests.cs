using System.Security.Cryptography;
using CsCheck;
using FedOcr.Common;

namespace FedOcr.Tests.Common;

public sealed class CryptoTests
{
    [Fact]
    public void HashWithoutOpenSsl_IsTheSystemsHash() =>
        ForAll(Gen.Byte.Array[0, 300], bytes => Assert.Equal(SHA256.HashData(bytes), Crypto.Sha256(bytes)));

    [Fact]
    public void RandomBytesWithoutOpenSsl_DifferEachTime()
    {
        Assert.NotEqual(Crypto.RandomBytes(24), Crypto.RandomBytes(24));
    }

    [Fact]
    public void NoOtherFile_HashesWithTheSystemLibrary()
    {
        string[] files = Directory.GetFiles(Path.Combine(RepositoryRoot, "src"), "*.cs", SearchOption.AllDirectories);
        IEnumerable<string> hashing = files.Where(file =>
            File.ReadAllText(file).Contains("SHA256.HashData", StringComparison.Ordinal)
        );

        // Secure aggregation asks for the system's library before it starts.
        Assert.Empty(
            hashing.Where(file => !file.Contains("Aggregation", StringComparison.Ordinal)).Select(Path.GetFileName)
        );
    }
}
