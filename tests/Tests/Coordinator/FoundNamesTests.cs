using FedOcr.Common;
using FedOcr.Coordinator.Devices;

namespace FedOcr.Tests.Coordinator;

public sealed class FoundNamesTests
{
    [Fact]
    public void Merge_GivesTheFirstOfAll_OrAdmitsThatAPartWasCutShort()
    {
        var random = SeededRandom.For(1, "found names");
        int unsure = 0;
        for (int trial = 0; trial < 500; trial++)
        {
            string[] names = [.. Enumerable.Range(0, random.Below(40)).Select(number => $"{number:00}")];
            ILookup<int, string> shares = names.ToLookup(_ => random.Below(4));
            int count = random.Below(30);
            int asked = random.Below(30);
            FoundNames[] parts = [.. shares.Select(share => new FoundNames(share.Count(), [.. share.Take(asked)]))];

            if (FoundNames.TryMerge(parts, count) is { } merged)
            {
                Assert.Equal(names.Take(count), merged.First);
                Assert.Equal(names.Length, merged.Total);
            }
            else
            {
                Assert.InRange(asked, 0, count - 1);
                unsure++;
            }
        }

        Assert.InRange(unsure, 10, 250);
    }
}
