using System.Security.Cryptography;
using CsCheck;
using FedOcr.Common;

namespace FedOcr.Tests.Common;

public sealed class CryptoTests
{
    [Fact]
    public void HashWithoutOpenSsl_IsTheSystemsHash() =>
        ForAll(Gen.Byte.Array[0, 300], bytes => Assert.Equal(SHA256.HashData(bytes), Crypto.PortableSha256(bytes)));

    [Fact]
    public void RandomBytesWithoutOpenSsl_DifferEachTime()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Only Linux can lack it.");
        Assert.NotEqual(Crypto.KernelRandomBytes(24), Crypto.KernelRandomBytes(24));
    }

    [Fact]
    public void NoOtherFile_HashesWithTheSystemLibrary()
    {
        string[] files = Directory.GetFiles(Path.Combine(RepositoryRoot, "src"), "*.cs", SearchOption.AllDirectories);
        IEnumerable<string> hashing = files.Where(file =>
            File.ReadAllText(file).Contains("SHA256.HashData", StringComparison.Ordinal)
        );

        // Secure aggregation asks for the system's library before it starts.
        Assert.Equal(
            ["Crypto.cs"],
            hashing.Where(file => !file.Contains("Aggregation", StringComparison.Ordinal)).Select(Path.GetFileName)
        );
    }
}
