using FedOcr.Coordinator.Storage;

namespace FedOcr.Coordinator.Devices;

/// <summary>The names of a fleet's devices, or of those with remarks, since grains cannot be enumerated.</summary>
[Alias("device-list")]
internal interface IDeviceListGrain : INameTreeGrain
{
    /// <summary>The first <paramref name="count"/> names that hold the text, in ordinal order.</summary>
    Task<FoundNames> FindAsync(string text, int count);
}

[GrainType("device-list")]
internal sealed class DeviceListGrain(RecordStore store)
    : NameTreeGrain<IDeviceListGrain>(store, "device-list"),
        IDeviceListGrain
{
    private const int ListsOfFirstRelease = 64;
    private const double SafeDeviations = 5;

    private string[] _inOrder = [];

    /// <summary>The first release spread a fleet's names over plain lists, and kept the remarked ones in one.</summary>
    private IEnumerable<INameListGrain> OldLists =>
        Enumerable
            .Range(0, ListsOfFirstRelease)
            .Select(list => $"{Place.Tree}/{list}")
            .Append(Place.Tree)
            .Select(key => GrainFactory.GetGrain<INameListGrain>(key));

    public override async Task OnActivateAsync(CancellationToken cancellationToken)
    {
        await base.OnActivateAsync(cancellationToken);
        if (Place.IsRoot)
        {
            await TakeOverOldListsAsync();
        }
    }

    public override Task EraseAsync()
    {
        _inOrder = [];
        return base.EraseAsync();
    }

    public async Task<FoundNames> FindAsync(string text, int count)
    {
        if (!HasSplit)
        {
            return FindHere(text, count);
        }

        // Hashes spread names evenly, so each child nearly always holds about its share of the first ones.
        double share = (double)count / Branch.Fanout;
        int likelyMost = (int)Math.Min(count, share + (SafeDeviations * (Math.Sqrt(share) + 1)));
        FoundNames[] parts = await AskChildrenAsync(text, likelyMost);
        return FoundNames.TryMerge(parts, count) ?? FoundNames.TryMerge(await AskChildrenAsync(text, count), count)!;
    }

    private FoundNames FindHere(string text, int count)
    {
        // Names are only ever added.
        if (_inOrder.Length != Names.Count)
        {
            _inOrder = [.. Names.Order(StringComparer.Ordinal)];
        }

        bool Matches(string name) => name.Contains(text, StringComparison.OrdinalIgnoreCase);
        string[] matches = text.Length == 0 ? _inOrder : Array.FindAll(_inOrder, Matches);
        return new FoundNames(matches.Length, [.. matches.Take(count)]);
    }

    private Task<FoundNames[]> AskChildrenAsync(string text, int count) =>
        Task.WhenAll(Children().Select(child => child.FindAsync(text, count)));

    private async Task TakeOverOldListsAsync()
    {
        string[][] lists = await Task.WhenAll(OldLists.Select(list => list.ListAsync()));
        string[] names = [.. lists.SelectMany(list => list)];
        if (names.Length > 0)
        {
            await AddAsync(names);
            await Task.WhenAll(OldLists.Select(list => list.EraseAsync()));
        }
    }
}
