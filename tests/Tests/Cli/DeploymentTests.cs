using FedOcr.Inference.ModelFiles;
using static FedOcr.Tests.Support.Deployment;

namespace FedOcr.Tests.Cli;

public sealed class DeploymentTests
{
    [Fact]
    public async Task SameSeed_OnOneThreadOrTwoOrAsProcesses_GivesTheSameBytes()
    {
        using var deployment = new Deployment(rounds: 5);
        TempFolder folder = deployment.Folder;
        deployment.Urls = await deployment.StartCoordinator("http://127.0.0.1:0").WaitForUrlAsync();
        await Task.WhenAll((await deployment.StartJobAsync()).Select(node => node.AssertExitsAsync(0)));

        var status = (await deployment.RunAsync("job", "status", Job, "--json")).Json;
        Assert.Equal(
            ("completed", 5),
            (status.GetProperty("state").GetString(), status.GetProperty("round").GetInt32())
        );
        await deployment.RunAsync("model", "pull", Job, "--out", folder["pulled.safetensors"]);
        Fedocr read = await Fedocr.RunAsync(folder.Words("read {}pulled.safetensors {}img/north-photo0.png --json"));
        var reading = read.Json[0];
        Assert.Equal(Generator(seed: 0).Make(0).Text, reading.GetProperty("text").GetString());

        byte[] pulled = File.ReadAllBytes(folder["pulled.safetensors"]);
        Assert.Equal(pulled, File.ReadAllBytes(folder["west/model.safetensors"]));
        Assert.Equal(pulled, await deployment.SimulateAsync("--threads", "1"));
        Assert.Equal(pulled, await deployment.SimulateAsync("--threads", "2"));
        Assert.NotEqual(pulled, await deployment.SimulateAsync("--seed", "6"));
    }

    [Theory]
    [InlineData("simulate", "--rounds", "round ")]
    [InlineData("train", "--steps", "step ")]
    public async Task Training_Interrupted_LeavesTheModelSoFar(string command, string length, string progress)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Sends a POSIX signal.");
        using var folder = new TempFolder();
        folder.WriteSite("north", 20, seed: 1);
        string[] flags = folder.Words("--data {}north.tsv --alphabet 0123456789 --out {}m.safetensors");
        using var training = ChildProcess.Fedocr([command, .. flags, length, "100000"]);

        await training.WaitForAsync(progress);
        await training.SignalAsync();

        await training.AssertExitsAsync(1);
        Assert.NotEqual(Starter.For(Spec(), seed: 1).Weights, ModelFile.Load(folder["m.safetensors"]).Weights);
    }
}
