namespace FedOcr.Coordinator.Storage;

/// <summary>
/// A place in a tree of names. Its path is the start of its names' hashes, one hexadecimal digit for each level.
/// </summary>
internal readonly record struct Branch(string Tree, string Path = "")
{
    /// <summary>A branch with more names than this splits.</summary>
    public const int MaxNames = 1024;

    public const int Fanout = 1 << BitsPerLevel;

    private const int BitsPerLevel = 4;

    public string Key => $"{Tree}/{Path}";

    public bool IsRoot => Path.Length == 0;

    public IEnumerable<Branch> Children => Enumerable.Range(0, Fanout).Select(Child);

    public static Branch Parse(string key)
    {
        int slash = key.LastIndexOf('/');
        return new Branch(key[..slash], key[(slash + 1)..]);
    }

    public Branch ChildFor(string name)
    {
        uint digits = StableHash.ComputeHash(name) >> (BitsPerLevel * Path.Length);
        return Child((int)(digits % Fanout));
    }

    private Branch Child(int digit) => this with { Path = $"{Path}{digit:x}" };
}
