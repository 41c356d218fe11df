using FedOcr.Coordinator.Storage;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;
using MessagePack;

namespace FedOcr.Coordinator.Admin;

[MessagePackObject]
internal sealed record NamedToken(
    [property: Key(0)] string Name,
    [property: Key(1)] TokenRole Role,
    [property: Key(2)] byte[] Hash,
    [property: Key(3)] DateTimeOffset Created,
    [property: Key(4)] DateTimeOffset? Revoked = null
)
{
    public static readonly RecordKey<NamedToken[]> Place = new("named-tokens", "all");

    public TokenStatus Status() => new(Name, Role, AdminTokens.IdOf(Hash), Created, Revoked);
}

/// <summary>The tokens that operators have made. Every admin call asks here, so a revocation holds at once.</summary>
[Alias("named-tokens")]
internal interface INamedTokensGrain : IGrainWithStringKey
{
    Task<NewToken> CreateAsync(string name, TokenRole role);

    Task<TokenStatus> RevokeAsync(string name);

    Task<TokenStatus[]> ListAsync();

    /// <summary>Also finds a revoked one.</summary>
    Task<TokenStatus?> FindAsync(string token);
}

[GrainType("named-tokens")]
internal sealed class NamedTokensGrain : Grain, INamedTokensGrain
{
    private readonly Durable<NamedToken[]> _stored;
    private readonly TimeProvider _clock;

    public NamedTokensGrain(RecordStore store, CoordinatorOptions options)
    {
        _stored = new(store, NamedToken.Place, this);
        _clock = options.Clock;
    }

    private NamedToken[] Tokens => _stored.Value ?? [];

    public override Task OnActivateAsync(CancellationToken cancellationToken) => _stored.LoadAsync();

    public async Task<NewToken> CreateAsync(string name, TokenRole role)
    {
        if (name == AdminTokens.FolderTokenName || Named(name) is { Revoked: null })
        {
            throw new RefusalException(
                Refusal.Conflict,
                $"a token called '{name}' already exists. Choose another name, or revoke that one first."
            );
        }

        string secret = Credential.NewSecret();
        await ReplaceAsync(new NamedToken(name, role, Secrets.Hash(secret), _clock.GetUtcNow()));
        return new NewToken(name, role, secret);
    }

    public async Task<TokenStatus> RevokeAsync(string name)
    {
        if (name == AdminTokens.FolderTokenName)
        {
            throw new RefusalException(
                Refusal.Invalid,
                $"{name} belongs to a state folder. To end it, delete that file and restart, a silo with --only-token."
            );
        }

        if (Named(name) is not { } token)
        {
            throw new RefusalException(
                Refusal.NotFound,
                $"there is no token called '{name}'. `fedocr token list` shows the tokens."
            );
        }

        NamedToken revoked = token with { Revoked = token.Revoked ?? _clock.GetUtcNow() };
        await ReplaceAsync(revoked);
        return revoked.Status();
    }

    public Task<TokenStatus[]> ListAsync() => Task.FromResult(Array.ConvertAll(Tokens, token => token.Status()));

    public Task<TokenStatus?> FindAsync(string token) =>
        Task.FromResult(Tokens.FirstOrDefault(known => Secrets.Match(token, known.Hash))?.Status());

    private NamedToken? Named(string name) => Tokens.FirstOrDefault(token => token.Name == name);

    private Task ReplaceAsync(NamedToken token)
    {
        IEnumerable<NamedToken> all = Tokens.Where(other => other.Name != token.Name).Append(token);
        return _stored.SaveAsync([.. all.OrderBy(one => one.Name, StringComparer.Ordinal)]);
    }
}
