using FedOcr.Aggregation.Privacy;
using FedOcr.ClientNode.Training;
using FedOcr.Inference;
using FedOcr.Protocol.Devices;
using FedOcr.Protocol.Jobs;

namespace FedOcr.Tests.ClientNode;

public sealed class MaskerTests : IDisposable
{
    private const int Weights = 8;

    private static readonly JobSettings MaskedJob = new JobSettings
    {
        Name = "meters",
        Rounds = 2,
        ClientsPerRound = 3,
        SecureAggregation = true,
    };
    private static readonly JobSettings NoisyJob = (MaskedJob with { Epsilon = 8 }).WithDefaults();

    private readonly TempFolder _folder = new();

    /// <summary>
    /// Devices that are told of far larger peers would weigh themselves so low that the sum is the first's.
    /// </summary>
    [Theory]
    [InlineData("nothing", 3)]
    [InlineData("counts of the others", 0)]
    [InlineData("own count", 0)]
    [InlineData("model", 0)]
    public async Task Group_ThatIsToldDifferentThings_SendsNoDelta(string lie, int deltas)
    {
        Peer Told(int device, int about, Peer truth) =>
            lie switch
            {
                "counts of the others" when device != 0 && about != device => truth with { Examples = 1_000_000 },
                "own count" when about != 0 => truth with { Examples = 1 },
                _ => truth,
            };

        string ModelOf(int device) => lie == "model" && device == 0 ? "another" : "model";
        PrivacyLedger[] ledgers = [new(), new(), new()];
        Update[] inputs = await RunAsync(MaskedJob.WithDefaults(), ledgers, examples: 50, Told, ModelOf);
        Assert.Equal(deltas, inputs.Count(input => input.Parts is not null));
    }

    [Fact]
    public async Task PrivateDevice_WithNoData_TakesPartAllTheSame_AndOnlyAsOftenAsTheJobAllows()
    {
        // Each round starts from the file, as after a restart.
        Assert.True(await SendsAsync(NoisyJob, budget: null));
        Assert.True(await SendsAsync(NoisyJob, budget: null));
        Assert.False(await SendsAsync(NoisyJob, budget: null));
        Assert.InRange(Ledger(NoisyJob, budget: null).EpsilonSpent, 7.9, 8);
    }

    [Fact]
    public async Task OwnBudget_CountsOverJobs_AndIsNeverExceeded()
    {
        JobSettings next = NoisyJob with { Name = "next" };
        double threeRounds = ConcentratedPrivacy.Epsilon(1.5 * ConcentratedPrivacy.RhoFor(8, 1e-5), 1e-5);
        Assert.True(await SendsAsync(NoisyJob, threeRounds));
        Assert.True(await SendsAsync(NoisyJob, threeRounds));
        Assert.True(await SendsAsync(next, threeRounds));
        Assert.False(await SendsAsync(next, threeRounds));
        Assert.InRange(Ledger(next, threeRounds).EpsilonSpent / threeRounds, 0.99, 1);
    }

    [Theory]
    [InlineData("{")]
    [InlineData("""{"formatVersion": 1}""")]
    [InlineData("""{"formatVersion": 1, "jobs": {"meters": {"rho": -5}}}""")]
    public void DamagedLedger_IsRefused_AndNotTakenForAFreshOne(string text)
    {
        string path = _folder.Write("privacy.json", text);
        Assert.Contains("forgets the privacy", Assert.Throws<InputException>(() => new PrivacyLedger(path)).Message);
    }

    public void Dispose() => _folder.Dispose();

    // Plays the coordinator for one round, up to the masked deltas.
    private static async Task<Update[]> RunAsync(
        JobSettings job,
        PrivacyLedger[] ledgers,
        int examples,
        Func<int, int, Peer, Peer> told,
        Func<int, string> modelOf
    )
    {
        Masker[] maskers = [.. ledgers.Select(ledger => new Masker(job, Weights, ledger))];
        Update trained =
            examples == 0 ? Update.Empty(1, Stage.Input) : TestCoordinator.Uniform(1, 0.01f, examples, Weights);
        Update[] keys = [];
        Update[] shares = [];

        Task<Update> AnswerAsync(int device, Stage stage)
        {
            Peer PeerOf(Update key, int about)
            {
                byte[]? box = shares.ElementAtOrDefault(about)?.Parts?[device];
                return told(device, about, new Peer(key.Examples, key.Parts![0], key.Parts[1], box, Arrived: false));
            }

            var model = new ModelPointer(0, modelOf(device));
            var work = new Work(WorkKind.Train, Round: 1, model, model, stage);
            Task<Peer[]> GroupAsync() => Task.FromResult(keys.Select(PeerOf).ToArray());
            return maskers[device].AnswerAsync(work, examples, GroupAsync, () => Task.FromResult(trained));
        }

        Task<Update[]> StepAsync(Stage stage) =>
            Task.WhenAll(maskers.Select((_, device) => AnswerAsync(device, stage)));

        keys = await StepAsync(Stage.Keys);
        Update[] inputs = [];
        if (keys.All(key => key.Parts is not null))
        {
            shares = await StepAsync(Stage.Shares);
            inputs = await StepAsync(Stage.Input);
        }

        Array.ForEach(maskers, masker => masker.Dispose());
        return inputs;
    }

    private async Task<bool> SendsAsync(JobSettings job, double? budget)
    {
        PrivacyLedger[] ledgers = [Ledger(job, budget), new(), new()];
        Update[] inputs = await RunAsync(job, ledgers, examples: 0, (_, _, truth) => truth, _ => "model");
        return inputs is [{ Parts: not null }, ..];
    }

    private PrivacyLedger Ledger(JobSettings job, double? budget)
    {
        var ledger = new PrivacyLedger(_folder["privacy.json"], budget);
        ledger.Join(job.Name!);
        return ledger;
    }
}
