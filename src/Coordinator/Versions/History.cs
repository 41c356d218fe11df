using System.Numerics;
using FedOcr.Protocol.Admin;

namespace FedOcr.Coordinator.Versions;

/// <summary>
/// Evenly spaced versions of a job, for curves. Drawing them costs the same after any number of rounds.
/// </summary>
internal sealed class History(VersionStore versions)
{
    public const int MaxPoints = 256;

    private Dictionary<int, ModelVersion?> _read = [];

    /// <summary>
    /// Oldest first. The spacing is a power of two, so that the versions read earlier still serve when it grows.
    /// </summary>
    public async Task<ModelVersion[]> UpToAsync(ModelVersion latest)
    {
        int spacing = (int)BitOperations.RoundUpToPowerOf2((uint)(latest.Version / MaxPoints) + 1);
        Dictionary<int, ModelVersion?> wanted = [];
        for (int number = 0; number < latest.Version; number += spacing)
        {
            wanted[number] = _read.TryGetValue(number, out ModelVersion? known)
                ? known
                : await versions.FindAsync(number);
        }

        _read = wanted;
        return [.. wanted.Values.OfType<ModelVersion>(), latest];
    }
}
