using FedOcr.Coordinator.Jobs;
using FedOcr.Coordinator.Storage;
using FedOcr.Inference.ModelFiles;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;
using FedOcr.Protocol.Devices;

namespace FedOcr.Coordinator.Versions;

/// <summary>A running job's models: serving them, scoring them, and moving production as the operator says.</summary>
internal sealed class ModelShelf(Durable<JobRecord> stored, VersionStore versions, Gate gate)
{
    private readonly Dictionary<ModelPointer, byte[]> _files = [];
    private TestSet? _testSet;

    public Gate Gate => gate;

    private JobRecord Record => stored.Value!;

    public Task<byte[]> ProductionFileAsync() => FileAsync(Record.Registry.Production);

    public async Task<byte[]> FileAsync(int number) =>
        await FileAsync(
            number == Record.Registry.Production.Version
                ? Record.Registry.Production
                : (await FindAsync(number)).Pointer()
        );

    /// <summary>The newest and the production file stay in memory, since every device asks for them.</summary>
    public async Task<byte[]> FileAsync(ModelPointer version)
    {
        if (!_files.TryGetValue(version, out byte[]? file))
        {
            _files[version] = file = await versions.ReadFileAsync(version);
            foreach (ModelPointer unwanted in _files.Keys.Except([Record.Latest.Pointer(), Record.Registry.Production]))
            {
                _files.Remove(unwanted);
            }
        }

        return file;
    }

    /// <summary>Stores a round's result. It becomes visible once the job's record points to it.</summary>
    public async Task<ModelVersion> AddAsync(ModelVersion version, Model model) =>
        await versions.AddAsync(version with { TestScores = await TestAsync(model) }, ModelFile.ToBytes(model));

    /// <summary>Scores on another set cannot be compared, so the production version sets the bar anew.</summary>
    public async Task SetTestAsync(TestLine[] lines)
    {
        Model production = ModelFile.FromBytes(await ProductionFileAsync());
        TestSet testSet = await TestSet.DecodeAsync(lines, production.Spec);
        ModelVersion scored = await FindAsync(Record.Registry.Production.Version) with
        {
            TestScores = await testSet.ScoreAsync(production),
        };
        await versions.SaveTestSetAsync(lines);
        await versions.UpdateAsync(scored);
        _testSet = testSet;

        Registry registry = Record.Registry with { HasTestSet = true };
        await stored.SaveAsync(
            Record with
            {
                Registry = registry with { Bar = gate.BarSetBy(registry, scored) },
                Latest = scored.Version == Record.Latest.Version ? scored : Record.Latest,
            }
        );
    }

    /// <summary>Naming a version pins it. Naming none takes the newest scored one, and lets the gate move production again.</summary>
    public async Task PromoteAsync(int? number, bool force)
    {
        bool awaitsScores =
            Record is { Open: not null, Registry.HasTestSet: false, Latest: { Scores: null, Parent: not null } };
        ModelVersion version = await FindAsync(
            number ?? (awaitsScores ? Record.Latest.Parent!.Value : Record.Latest.Version)
        );
        version = version with
        {
            TestScores = await TestAsync(ModelFile.FromBytes(await FileAsync(version.Pointer()))),
        };
        string? objection = gate.Objection(Record.Registry, version);
        if (objection is not null && !force)
        {
            throw new RefusalException(
                Refusal.Conflict,
                $"version {version.Version} does not pass the gate: {objection}. Add --force to promote it anyway."
            );
        }

        Registry moved = Record.Registry.MovedTo(version.Pointer()) with { Pinned = number is not null };
        await stored.SaveAsync(
            Record with
            {
                Registry = objection is null ? moved : moved with { Bar = gate.BarSetBy(moved, version) },
            }
        );
    }

    public Task RollBackAsync() =>
        Record.Registry.Previous.Length > 0
            ? stored.SaveAsync(Record with { Registry = Record.Registry.RolledBack() })
            : throw new RefusalException(
                Refusal.Conflict,
                "there is no earlier production version to go back to. `fedocr model promote` takes any stored version."
            );

    public async Task<ModelVersion> FindAsync(int number) =>
        number == Record.Latest.Version ? Record.Latest
        : number < Record.Latest.Version ? await versions.GetAsync(number)
        : throw versions.Missing(number);

    private async Task<Scores?> TestAsync(Model model) =>
        !Record.Registry.HasTestSet
            ? null
            : await (_testSet ??= await TestSet.DecodeAsync(await versions.ReadTestSetAsync(), model.Spec)).ScoreAsync(
                model
            );
}
