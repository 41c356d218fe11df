using FedOcr.Common;
using FedOcr.Coordinator.Storage;

namespace FedOcr.Coordinator.Devices;

/// <summary>The names of a fleet's devices, which are spread over several lists.</summary>
internal sealed class DeviceNames(IGrainFactory grains, string fleet)
{
    private IEnumerable<INameListGrain> Lists =>
        Enumerable.Range(0, GrainKeys.DeviceLists).Select(list => grains.DeviceList(fleet, list));

    public Task AddAsync(string device)
    {
        int list = SeededRandom.For(0, device).Below(GrainKeys.DeviceLists);
        return grains.DeviceList(fleet, list).AddAsync(device);
    }

    public async Task<string[]> ListAsync()
    {
        string[][] listed = await Task.WhenAll(Lists.Select(list => list.ListAsync()));
        return [.. listed.SelectMany(names => names)];
    }

    public Task EraseAsync() =>
        Task.WhenAll(Lists.Append(grains.RemarkedDevices(fleet)).Select(list => list.EraseAsync()));
}
