using FedOcr.Inference.ModelFiles;

namespace FedOcr.Tests.Cli;

public sealed class DeploymentTests : IDisposable
{
    private static readonly string[] Sites = ["north", "south & <east>", "west"];

    private readonly TempFolder _folder = new();
    private readonly List<FedocrProcess> _processes = [];

    [Fact]
    public async Task SameSeed_OnOneThreadOrTwoOrAsProcessesWithACrash_GivesTheSameBytes()
    {
        string data = _folder.WriteLabels("all.tsv", [.. Sites.SelectMany((site, index) => _folder.WriteSite(site, 20 + (10 * index), seed: index))]);
        string job = _folder.Write("job.json", """{"name": "meters", "model": "fcn", "alphabet": "0123456789", "rounds": 12, "clientsPerRound": 3, "seed": 5}""");
        async Task<byte[]> SimulateAsync(params string[] flags)
        {
            await Fedocr.RunAsync(["simulate", "--data", data, "--job", job, "--out", _folder["simulated.safetensors"], .. flags]);
            return File.ReadAllBytes(_folder["simulated.safetensors"]);
        }

        FedocrProcess coordinator = Start("coordinator", "--state", _folder["state"], "--urls", "http://127.0.0.1:0");
        string url = (await coordinator.WaitForAsync("Listening")).Split(' ')[2];
        Task<Fedocr> AdminAsync(params string[] args) => Fedocr.RunAsync([.. args, "--url", url, "--token", File.ReadAllText(_folder["state/admin.token"])]);
        await AdminAsync("job", "create", job);
        List<FedocrProcess> nodes = [];
        foreach (string site in Sites)
        {
            string invite = (await AdminAsync("device", "invite", "meters", site)).Out.Trim();
            nodes.Add(Start("node", "--url", url, "--invite", invite, "--data", _folder[$"{site}.tsv"], "--state", _folder[site]));
        }

        await coordinator.WaitForAsync("round 3 of 12");
        _processes.Remove(coordinator);
        coordinator.Dispose();
        Start("coordinator", "--state", _folder["state"], "--urls", url);
        await Task.WhenAll(nodes.Select(node => node.AssertExitsAsync(0)));

        var status = (await AdminAsync("job", "status", "meters", "--json")).Json;
        Assert.Equal(("completed", 12), (status.GetProperty("state").GetString(), status.GetProperty("round").GetInt32()));
        await AdminAsync("model", "pull", "meters", "--out", _folder["pulled.safetensors"]);
        var reading = (await Fedocr.RunAsync("read", _folder["pulled.safetensors"], _folder["img/north-photo0.png"], "--json")).Json[0];
        Assert.Equal(Generator(seed: 0).Make(0).Text, reading.GetProperty("text").GetString());

        byte[] pulled = File.ReadAllBytes(_folder["pulled.safetensors"]);
        Assert.Equal(pulled, File.ReadAllBytes(_folder["west/model.safetensors"]));
        Assert.Equal(pulled, await SimulateAsync("--threads", "1"));
        Assert.Equal(pulled, await SimulateAsync("--threads", "2"));
        Assert.NotEqual(pulled, await SimulateAsync("--seed", "6"));
    }

    [Theory]
    [InlineData("simulate", "--rounds", "round ")]
    [InlineData("train", "--steps", "step ")]
    public async Task Training_Interrupted_LeavesTheModelSoFar(string command, string length, string progress)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Sends a POSIX signal.");
        _folder.WriteSite("north", 20, seed: 1);
        FedocrProcess training = Start(command, "--data", _folder["north.tsv"], "--alphabet", Digits, "--out", _folder["m.safetensors"], length, "100000");

        await training.WaitForAsync(progress);
        await training.InterruptAsync();

        await training.AssertExitsAsync(1);
        Assert.NotEqual(Starter.For(Spec(), seed: 1).Weights, ModelFile.Load(_folder["m.safetensors"]).Weights);
    }

    public void Dispose()
    {
        _processes.ForEach(process => process.Dispose());
        _folder.Dispose();
    }

    private FedocrProcess Start(params string[] args)
    {
        _processes.Add(new FedocrProcess(args));
        return _processes[^1];
    }
}
