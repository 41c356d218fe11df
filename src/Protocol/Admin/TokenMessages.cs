using System.Text.Json.Serialization;

namespace FedOcr.Protocol.Admin;

/// <summary>What a token allows. The numbers are stored.</summary>
internal enum TokenRole
{
    /// <summary>Looking, but no change and no model file.</summary>
    [JsonStringEnumMemberName("read-only")]
    ReadOnly = 0,
    Admin = 1,
}

/// <summary>A token without its secret.</summary>
/// <param name="Name">What the operator calls it.</param>
/// <param name="Role">What it allows.</param>
/// <param name="Id">The start of its hash, as in the audit trail.</param>
/// <param name="Created">Unset for the token of a state folder.</param>
/// <param name="Revoked">Unset while it works.</param>
internal sealed record TokenStatus(
    string Name,
    TokenRole Role,
    string Id,
    DateTimeOffset? Created = null,
    DateTimeOffset? Revoked = null
);

/// <summary>The only time that a token's secret is shown.</summary>
internal sealed record NewToken(string Name, TokenRole Role, string Token);
