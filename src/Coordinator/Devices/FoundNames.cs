namespace FedOcr.Coordinator.Devices;

/// <summary>How many names match a search, and the first of them in ordinal order.</summary>
[GenerateSerializer, Immutable, Alias("found-names")]
internal sealed record FoundNames(int Total, string[] First)
{
    /// <summary>The first names of all parts. Null if one that a part has left out may be among them.</summary>
    public static FoundNames? TryMerge(FoundNames[] parts, int count)
    {
        var heads = new PriorityQueue<(FoundNames Part, int Index), string>(StringComparer.Ordinal);
        List<string> first = [];
        bool isSure = parts.All(part => TryQueue(part, index: 0));
        while (isSure && first.Count < count && heads.TryDequeue(out var head, out string? name))
        {
            first.Add(name);
            isSure = TryQueue(head.Part, head.Index + 1);
        }

        return isSure || first.Count == count ? new FoundNames(parts.Sum(part => part.Total), [.. first]) : null;

        bool TryQueue(FoundNames part, int index)
        {
            if (index == part.First.Length)
            {
                return index == part.Total;
            }

            heads.Enqueue((part, index), part.First[index]);
            return true;
        }
    }
}
