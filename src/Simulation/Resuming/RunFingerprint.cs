using System.Security.Cryptography;
using System.Text;
using FedOcr.Datasets.Stickers;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Simulation.Resuming;

/// <summary>
/// A hash of all that decides a run's result. File names, the order of rows and the threads are no part of it.
/// </summary>
internal static class RunFingerprint
{
    /// <summary><paramref name="more"/> is whatever matters beyond the job and the data.</summary>
    public static byte[] Of(JobSettings job, IEnumerable<Site> sites, string more)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        void Add(string text) => hash.AppendData(Encoding.UTF8.GetBytes(text + '\n'));

        Add(JobFile.Write(job));
        Add(more);
        foreach (Site site in sites)
        {
            Add(site.Name);
            foreach (string sticker in site.Stickers.Select(Describe).Order(StringComparer.Ordinal))
            {
                Add(sticker);
            }
        }

        return hash.GetHashAndReset();
    }

    private static string Describe(Sticker sticker)
    {
        var label = sticker.Label;
        List<string> parts = [$"{sticker.Fingerprint}", sticker.Text, .. label.Also];
        foreach (var region in label.Regions ?? [])
        {
            string corners = string.Join(' ', region.Outline.Corners);
            parts.Add($"{region.Text} {corners}");
        }

        foreach (var extent in label.Extents ?? [])
        {
            parts.Add($"{extent.Left} {extent.Right}");
        }

        return string.Join('\t', parts);
    }
}
