using System.Text;
using FedOcr.Common;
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
        // Progress saved before these three could be unset has them written out, and must still match.
        JobSettings written = job with
        {
            BatchSize = job.BatchSize ?? JobDefaults.BatchSize,
            Augmentation = job.Augmentation ?? JobDefaults.Augmentation,
            GroupSize = job.GroupSize ?? JobDefaults.GroupSize,
        };
        List<string> lines = [JobFile.Write(written), more];
        foreach (Site site in sites)
        {
            lines.Add(site.Name);
            lines.AddRange(site.Stickers.Select(Describe).Order(StringComparer.Ordinal));
        }

        return Crypto.Sha256(Encoding.UTF8.GetBytes(string.Join('\n', lines)));
    }

    private static string Describe(Sticker sticker)
    {
        var label = sticker.Label;
        List<string> parts = [$"{sticker.Fingerprint}", sticker.Caption, .. label.Also];
        foreach (var region in label.Regions ?? [])
        {
            string points = string.Join(' ', region.Outline.Points);
            parts.Add($"{region.Text} {points}");
        }

        foreach (var extent in label.Extents ?? [])
        {
            parts.Add($"{extent.Left} {extent.Right}");
        }

        return string.Join('\t', parts);
    }
}
