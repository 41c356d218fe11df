using System.Buffers.Text;
using System.Text;
using FedOcr.Common;

namespace FedOcr.Protocol.Devices;

/// <summary>A secret bound to one device of one job. Both invite codes and devices' tokens have this form.</summary>
internal sealed record Credential(string Job, string Device, string Secret)
{
    private const string Prefix = "fo1.";
    private const int SecretLength = 48;

    public static string NewSecret() => Convert.ToHexStringLower(Crypto.RandomBytes(SecretLength / 2));

    public static bool IsSecret(string? text) => text?.Length == SecretLength && text.All(char.IsAsciiHexDigitLower);

    public static Credential? Parse(string? token)
    {
        if (token?.Trim().Split('.') is not [var prefix, var encodedNames, var secret])
        {
            return null;
        }

        if (prefix + "." != Prefix || !IsSecret(secret) || !Base64Url.IsValid(encodedNames))
        {
            return null;
        }

        string names = Encoding.UTF8.GetString(Base64Url.DecodeFromChars(encodedNames));
        if (names.Split('/') is not [var job, var device] || !Names.IsValid(job) || !Names.IsValid(device))
        {
            return null;
        }

        return new Credential(job, device, secret);
    }

    /// <summary>Safe in a header and on a command line, whatever the names hold.</summary>
    public string ToToken()
    {
        string encodedNames = Base64Url.EncodeToString(Encoding.UTF8.GetBytes($"{Job}/{Device}"));
        return $"{Prefix}{encodedNames}.{Secret}";
    }

    // Keeps the secret out of logs.
    public override string ToString() => $"{Job}/{Device}";
}
