using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Tests.Models;

public sealed class TaskTests
{
    [Fact]
    public async Task Help_OffersEveryModelOfTheTable()
    {
        string help = (await Fedocr.RunAsync("train", "--help")).Out;
        Assert.All(ModelKind.All, kind => Assert.Contains($"{kind.Name}: {kind.Summary}", help));
    }

    [Fact]
    public void Detector_HasNoClasses_YetItsFileNamesAnAlphabetForReadersOfFormatOne()
    {
        ModelSpec spec = Spec("detector");

        Assert.Null(spec.Classes);
        Assert.Contains(new("alphabet", "#"), ModelFile.Metadata(spec));
    }
}
