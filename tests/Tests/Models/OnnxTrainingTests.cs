using System.Numerics.Tensors;
using FedOcr.Datasets.Stickers;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol.Jobs;
using FedOcr.Simulation;
using FedOcr.Training;

namespace FedOcr.Tests.Models;

public sealed class OnnxTrainingTests
{
    [Theory]
    [InlineData("fcn")]
    [InlineData("geotrnet")]
    public async Task Federation_OnAnyNumberOfThreads_GivesTheSameBytes(string kind)
    {
        IReadOnlyList<Site> sites = Partitions.Even(Stickers(40, Spec(kind)), 4, seed: 1);
        JobSettings job = new JobSettings
        {
            Model = kind,
            Alphabet = Digits,
            MaxLength = 4,
            Rounds = 4,
        }.WithBudgetFor(sites);
        async Task<float[]> TrainAsync(int threads)
        {
            using var workers = new TrainingWorkers(threads, Trainer.Onnx);
            return (await new Federation(job, sites, workers).RunAsync(Stop)).Model.Weights;
        }

        float[] alone = await TrainAsync(threads: 1);

        Assert.Equal(alone, await TrainAsync(threads: 3));
        Assert.NotEqual(Starter.For(Spec(kind), seed: 1).Weights, alone);
    }

    [Fact]
    public async Task Nodes_OfBothKinds_ShareAMaskedJob_AndGiveWay()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Reads the process's memory map and threads.");
        using var deployment = new Deployment(rounds: 2, """ "secureAggregation": true, "strategy": "fedavg" """);
        deployment.Urls = await deployment.StartCoordinator("http://127.0.0.1:0").WaitForUrlAsync();
        await deployment.RunAsync("job", "create", deployment.Folder["job.json"]);
        async Task<ChildProcess> StartAsync(int site, string trainer)
        {
            string name = Deployment.Sites[site];
            string invite = (await deployment.Admin.InviteAsync(Deployment.Job, name)).Code;
            return deployment.StartNode(name, "--invite", invite, "--trainer", trainer, "--threads", "1");
        }

        // The job cannot start without the others, so this one stays to be looked at.
        ChildProcess small = await StartAsync(0, "onnx");
        await small.WaitForAsync("In job");
        Assert.DoesNotContain("libtorch", File.ReadAllText($"/proc/{small.Id}/maps"));
        await Eventually(() => Task.FromResult(NiceOfTrainingThread(small.Id)), nice => nice == "19");

        ChildProcess[] nodes = [small, await StartAsync(1, "torch"), await StartAsync(2, "onnx")];
        await Task.WhenAll(nodes.Select(node => node.AssertExitsAsync(0)));

        float[] start = ModelFile.FromBytes(await deployment.Admin.PullAsync(Deployment.Job, 0)).Weights;
        float[] mixed = ModelFile.FromBytes(await deployment.Admin.PullAsync(Deployment.Job, 2)).Weights;
        float[] torchOnly = ModelFile.FromBytes(await deployment.SimulateAsync("--trainer", "torch")).Weights;
        Assert.InRange(
            TensorPrimitives.Distance(mixed, torchOnly) / TensorPrimitives.Distance(start, torchOnly),
            0,
            0.05
        );
    }

    private static string? NiceOfTrainingThread(int processId)
    {
        const int NiceField = 18;
        string[] threads = Directory.GetDirectories($"/proc/{processId}/task");
        IEnumerable<string> states = threads.Select(ReadState);
        return states
            .FirstOrDefault(state => state.Contains("(training)", StringComparison.Ordinal))
            ?.Split(' ')[NiceField];
    }

    private static string ReadState(string thread)
    {
        try
        {
            return File.ReadAllText(Path.Combine(thread, "stat"));
        }
        catch (IOException)
        {
            // A thread of the pool may have ended since it was listed.
            return "";
        }
    }
}
