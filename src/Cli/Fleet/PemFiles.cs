using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using FedOcr.Common.Files;
using FedOcr.Inference;

namespace FedOcr.Cli.Fleet;

internal static class PemFiles
{
    private const int MaxBytes = 1 << 20;

    public static X509Certificate2Collection Certificates(string path)
    {
        X509Certificate2Collection certificates = [];
        try
        {
            certificates.ImportFromPem(Text(path));
        }
        catch (CryptographicException)
        {
            certificates.Clear();
        }

        if (certificates.Count == 0)
        {
            throw new InputException($"{path}: it holds no readable certificate. Give a PEM file.");
        }

        return certificates;
    }

    /// <summary>The key may be in the certificate's own file.</summary>
    public static X509Certificate2 WithKey(string certificatePath, string? keyPath)
    {
        try
        {
            // Windows cannot use a key that was only ever in memory, so it passes through PKCS #12.
            using var loaded = X509Certificate2.CreateFromPem(Text(certificatePath), Text(keyPath ?? certificatePath));
            return X509CertificateLoader.LoadPkcs12(loaded.Export(X509ContentType.Pkcs12), null);
        }
        catch (Exception e) when (e is CryptographicException or ArgumentException)
        {
            string key = keyPath ?? "its key";
            throw new InputException(
                $"{certificatePath} and {key} are not a certificate and its key. "
                    + "Give both as PEM, without a passphrase.",
                e
            );
        }
    }

    private static string Text(string path) => TextFile.Read(path, "PEM file", MaxBytes, _ => { });
}
