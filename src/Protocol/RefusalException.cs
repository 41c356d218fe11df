namespace FedOcr.Protocol;

/// <summary>Why a request was refused. The values are the HTTP status codes that carry them.</summary>
internal enum Refusal
{
    Invalid = 400,
    Unauthorized = 401,
    Forbidden = 403,
    NotFound = 404,
    Conflict = 409,
    TooLarge = 413,
}

/// <summary>
/// A request that would fail in the same way if it were sent again. Its message is fit to show to a user.
/// </summary>
internal sealed class RefusalException : Exception
{
    // Orleans carries an exception's Data between processes, but not its fields.
    public RefusalException(Refusal reason, string message)
        : base(message) => Data[nameof(Reason)] = (int)reason;

    public Refusal Reason => (Refusal)(int)Data[nameof(Reason)]!;
}
