using FedOcr.Common;
using FedOcr.Inference;

namespace FedOcr.Datasets.Stickers;

/// <summary>A named holder of stickers.</summary>
internal sealed record Site(string Name, IReadOnlyList<Sticker> Stickers)
{
    /// <summary>Padded, so that names sort as their numbers do.</summary>
    public static string Numbered(string prefix, int index, int count) =>
        $"{prefix}-" + $"{index + 1}".PadLeft($"{count}".Length, '0');
}

/// <summary>Ways to divide stickers: between sites, and between training and validation.</summary>
internal static class Partitions
{
    /// <summary>Rows that name no client form one more site.</summary>
    public static IReadOnlyList<Site> ByClient(IEnumerable<Sticker> stickers) =>
        [
            .. stickers
                .GroupBy(sticker => sticker.Label.Client ?? "unnamed")
                .OrderBy(site => site.Key, StringComparer.Ordinal)
                .Select(site => new Site(site.Key, [.. site])),
        ];

    public static IReadOnlyList<Site> Even(IReadOnlyList<Sticker> stickers, int sites, long seed) =>
        Named(
            sites,
            SeededRandom
                .For(seed, "partition")
                .Shuffled(InFixedOrder(stickers))
                .Select((sticker, index) => (index % sites, sticker))
        );

    /// <summary>
    /// Label skew (Hsu et al. 2019): lines that start with the same character are spread over the sites in shares drawn
    /// from a Dirichlet distribution. The smaller <paramref name="alpha"/>, the more the sites differ in content and size.
    /// </summary>
    public static IReadOnlyList<Site> Dirichlet(IReadOnlyList<Sticker> stickers, int sites, double alpha, long seed)
    {
        var random = SeededRandom.For(seed, "partition");
        Sticker[] shuffled = random.Shuffled(InFixedOrder(stickers));

        // Each site gets one line first, so that none is empty.
        List<(int, Sticker)> dealt = [.. shuffled.Take(sites).Index()];
        foreach (var kind in shuffled.Skip(sites).GroupBy(sticker => sticker.Text.FirstOrDefault()))
        {
            double total = 0;
            double[] bounds = [.. Enumerable.Range(0, sites).Select(_ => total += Gamma(random, alpha))];
            foreach (Sticker sticker in kind)
            {
                int found = Array.BinarySearch(bounds, random.Next() * total);
                dealt.Add((Math.Min(sites - 1, found < 0 ? ~found : found), sticker));
            }
        }

        return Named(sites, dealt);
    }

    /// <summary>A sticker's pixels decide its side, so it stays there when the site adds data.</summary>
    public static (Sticker[] Training, Sticker[] Validation) HoldOut(IEnumerable<Sticker> stickers, double share)
    {
        var sides = InFixedOrder(stickers)
            .ToLookup(sticker => !sticker.Label.TrainOnly && sticker.Fingerprint % 10_000 < share * 10_000);
        return sides[false].Any() ? ([.. sides[false]], [.. sides[true]]) : ([.. sides[true]], []);
    }

    private static IEnumerable<Sticker> InFixedOrder(IEnumerable<Sticker> stickers) =>
        stickers.OrderBy(sticker => sticker.Fingerprint).ThenBy(sticker => sticker.Text, StringComparer.Ordinal);

    private static Site[] Named(int sites, IEnumerable<(int Site, Sticker Sticker)> dealt)
    {
        var hands = dealt.ToLookup(card => card.Site, card => card.Sticker);
        return hands.Count == sites
            ?
            [
                .. Enumerable
                    .Range(0, sites)
                    .Select(site => new Site(Site.Numbered("site", site, sites), [.. hands[site]])),
            ]
            : throw new InputException(
                $"{hands.Count} stickers are too few for {sites} clients. Ask for fewer clients."
            );
    }

    // Marsaglia and Tsang 2000.
    private static double Gamma(SeededRandom random, double shape)
    {
        if (shape < 1)
        {
            return Gamma(random, shape + 1) * Math.Pow(1 - random.Next(), 1 / shape);
        }

        double d = shape - (1.0 / 3);
        while (true)
        {
            double x = random.Gaussian();
            double v = Math.Pow(1 + (x / Math.Sqrt(9 * d)), 3);
            if (v > 0 && Math.Log(1 - random.Next()) < (x * x / 2) + d - (d * v) + (d * Math.Log(v)))
            {
                return d * v;
            }
        }
    }
}
