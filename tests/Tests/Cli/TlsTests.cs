using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace FedOcr.Tests.Cli;

public sealed class TlsTests
{
    [Fact]
    public async Task Cluster_WithTls_TalksOnlyToThoseItsAuthorityVouchesFor()
    {
        using var deployment = new Deployment(rounds: 1);
        TempFolder folder = deployment.Folder;
        using X509Certificate2 member = Issue(folder, "ours");
        using X509Certificate2 stranger = Issue(folder, "theirs");
        int redisPort = FreePort();
        int gatewayPort = FreePort();
        await deployment.StartRedisAsync(redisPort);
        string[] cluster =
        [
            "--redis",
            $"127.0.0.1:{redisPort}",
            "--cluster-cert",
            folder["ours.pem"],
            "--cluster-ca",
            folder["ours-ca.pem"],
        ];

        ChildProcess silo = deployment.StartCoordinator(
            "http://127.0.0.1:0",
            [.. cluster, "--gateway-port", $"{gatewayPort}"]
        );
        await silo.WaitForUrlAsync();
        Assert.Contains("Redis has appendonly no", silo.Log);
        await deployment.StartCoordinator("http://127.0.0.1:0", cluster).WaitForUrlAsync();
        deployment.Urls = await deployment
            .Start(["gateway", "--urls", "https://127.0.0.1:0", "--tls-cert", folder["ours.pem"], .. cluster])
            .WaitForUrlAsync();

        await deployment.RunAsync("job", "create", folder["job.json"], "--ca", folder["ours-ca.pem"]);
        string[] create =
        [
            "job",
            "create",
            folder["job.json"],
            "--url",
            deployment.Urls,
            "--token",
            File.ReadAllText(folder["state/admin.token"]),
            "--ca",
        ];
        await Fedocr.AssertRefusedAsync([.. create, folder["ours-ca.pem"]], "already exists");
        Assert.Contains("not trusted", (await Fedocr.TryAsync([.. create, folder["theirs-ca.pem"]])).Error);

        Assert.True(await SiloAnswersAsync(gatewayPort, member, folder["ours-ca.pem"]));
        Assert.False(await SiloAnswersAsync(gatewayPort, stranger, folder["ours-ca.pem"]));
        Assert.False(await SiloAnswersAsync(gatewayPort, null, folder["ours-ca.pem"]));
    }

    // Orleans waits for the caller to speak first, so a connection that it accepts stays open, and one that it refuses
    // ends.
    private static async Task<bool> SiloAnswersAsync(int port, X509Certificate2? certificate, string authority)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, port, Stop);
        await using var tls = new SslStream(client.GetStream());
        try
        {
            await tls.AuthenticateAsClientAsync(
                new SslClientAuthenticationOptions
                {
                    TargetHost = "127.0.0.1",
                    LocalCertificateSelectionCallback = (_, _, _, _, _) => certificate!,
                    CertificateChainPolicy = FedOcr.Protocol.CoordinatorHttp.TrustingOnly(
                        FedOcr.Cli.Fleet.PemFiles.Certificates(authority)
                    ),
                },
                Stop
            );
            return await tls.ReadAsync(new byte[1], Stop).AsTask().WaitAsync(TimeSpan.FromSeconds(4), Stop) > 0;
        }
        catch (Exception e)
            when (e is TimeoutException or IOException or System.Security.Authentication.AuthenticationException)
        {
            return e is TimeoutException;
        }
    }

    private static X509Certificate2 Issue(TempFolder folder, string name)
    {
        using var authorityKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        DateTimeOffset from = DateTimeOffset.UtcNow.AddHours(-1);
        DateTimeOffset to = DateTimeOffset.UtcNow.AddHours(1);

        var authorityRequest = new CertificateRequest($"CN={name} authority", authorityKey, HashAlgorithmName.SHA256);
        authorityRequest.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using X509Certificate2 authority = authorityRequest.CreateSelfSigned(from, to);

        var request = new CertificateRequest($"CN={name}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        using X509Certificate2 certificate = request.Create(authority, from, to, [1]);
        folder.Write($"{name}-ca.pem", authority.ExportCertificatePem());
        folder.Write($"{name}.pem", $"{certificate.ExportCertificatePem()}\n{key.ExportPkcs8PrivateKeyPem()}");
        return certificate.CopyWithPrivateKey(key);
    }
}
