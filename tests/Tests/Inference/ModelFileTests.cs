using System.Text;
using FedOcr.Inference;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Tests.Inference;

public sealed class ModelFileTests
{
    private static readonly Model Sample = Model.Untrained(
        new ModelSpec(ModelKind.Named("geotrnet"), "9é\"0", slots: 5, pattern: @"\d+"),
        seed: 3
    );

    [Fact]
    public void Model_WrittenAndRead_IsTheSame()
    {
        Model read = ModelFile.FromBytes(ModelFile.ToBytes(Sample));
        Assert.Equal(
            ("geotrnet", "\"09é", 5, @"\d+"),
            (read.Spec.Kind.Name, read.Spec.Alphabet.ToString(), read.Spec.Slots, read.Spec.Pattern?.Source)
        );
        Assert.Equal(Sample.Weights, read.Weights);
    }

    [Theory]
    [InlineData("\"fedocr.format\":\"1\"", "\"fedocr.format\":\"2\"", "format version 2")]
    [InlineData("fedocr.format", "others.format", "not a FedOcr model")]
    [InlineData("\"slots\":\"5\"", "\"slots\":\"6\"", "preparation")]
    [InlineData("[5,80]", "[80,5]", "slots.weight")]
    [InlineData("geotrnet", "geotrnex", "no model called")]
    public void Model_WithOtherMetadata_IsRefusedWithTheCause(string from, string to, string cause)
    {
        byte[] file = Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(ModelFile.ToBytes(Sample)).Replace(from, to));
        Assert.Contains(cause, Assert.Throws<InputException>(() => ModelFile.FromBytes(file)).Message);
    }

    [Fact]
    public void Model_WithNaN_IsRefused() =>
        Assert.Throws<InputException>(() =>
            ModelFile.FromBytes(ModelFile.ToBytes(Sample with { Weights = [float.NaN, .. Sample.Weights[1..]] }))
        );

    [Fact]
    public void Parser_CorruptFiles_NeitherCrashesNorAllocatesMuch() =>
        ForAll(
            Corruptions(ModelFile.ToBytes(Sample), within: 1500),
            file =>
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                Assert.True(Record.Exception(() => ModelFile.FromBytes(file)) is null or InputException);
                Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
            },
            count: 2000
        );

    [Fact]
    public void Prune_ZeroesTheSmallestOfEachHiddenMatrix()
    {
        float[] before = Sample["lstm.weight_ih_l0"].ToArray();
        Model pruned = Sample.Prune(0.25);
        var zeroed = before
            .Zip(pruned["lstm.weight_ih_l0"].ToArray())
            .ToLookup(pair => pair.Second == 0, pair => Math.Abs(pair.First));

        Assert.Equal(before.Length / 4, zeroed[true].Count());
        Assert.True(zeroed[true].Max() <= zeroed[false].Min());
        Assert.Equal(Sample["classes.weight"].ToArray(), pruned["classes.weight"].ToArray());
    }
}
