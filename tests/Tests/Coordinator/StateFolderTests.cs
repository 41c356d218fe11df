using FedOcr.Coordinator.Storage;
using FedOcr.Inference;
using Microsoft.Data.Sqlite;
using static FedOcr.Tests.Support.TestCoordinator;

namespace FedOcr.Tests.Coordinator;

public sealed class StateFolderTests : IDisposable
{
    private const int Megabyte = 1 << 20;

    private readonly TempFolder _folder = new();

    private string Database => _folder["coordinator/coordinator.db"];

    [Fact]
    public async Task Database_GoneOrEmptied_IsRefused_UntilTheFolderForgetsIt()
    {
        await using (var before = await StartAsync(_folder))
        {
            await before.Admin.CreateJobAsync(PlainJob);
        }

        File.WriteAllBytes(Database, []);
        await Assert.ThrowsAsync<InputException>(() => StartAsync(_folder));
        File.Delete(Database);
        var refusal = await Assert.ThrowsAsync<InputException>(() => StartAsync(_folder));
        Assert.Matches("coordinator.db is gone.*state restore.*state forget", refusal.Message);
        Assert.False(File.Exists(Database));

        await Fedocr.RunAsync(_folder.Words("state forget --state {}coordinator"));

        await using var afresh = await StartAsync(_folder);
        Assert.Empty(await afresh.Admin.ListJobsAsync());
    }

    [Theory]
    [InlineData("""{"formatVersion": 2, "inRedis": []}""", "format version 2")]
    [InlineData("[", "damaged")]
    [InlineData("null", "damaged")]
    public async Task Note_NewerOrDamaged_IsRefusedByName(string note, string complaint)
    {
        _folder.Write("coordinator/store.json", note);

        await Fedocr.AssertRefusedAsync(
            _folder.Words("coordinator --state {}coordinator --urls http://127.0.0.1:0"),
            "store.json",
            complaint
        );
    }

    [Fact]
    public async Task Database_OfFormatOne_GivesFreedSpaceBack_OnOpeningAndWhileOpen()
    {
        _folder.Write("coordinator/coordinator.db", File.ReadAllBytes(Fixture("format-1/state/coordinator.db")));
        long original = BytesOnDisk();
        Execute(
            "INSERT INTO records VALUES ('model', 'old', 1, zeroblob(20000000)); DELETE FROM records WHERE name = 'old'"
        );
        Assert.True(BytesOnDisk() > 19 * Megabyte);

        using var database = new SqliteGrainStorage(Database);
        Assert.InRange(BytesOnDisk(), original / 2, original + Megabyte);

        var records = new RecordStore(database);
        var key = new RecordKey<byte[]>("model", "new");
        string? tag = await records.WriteAsync(key, new byte[30 * Megabyte], tag: null);
        Assert.True((await database.MeasureAsync()).Bytes > 30 * Megabyte);
        await records.DeleteAsync(key, tag);

        await Eventually(() => Task.FromResult(BytesOnDisk()), bytes => bytes < original + (2 * Megabyte));
        Assert.Equal(["meters"], (await records.ReadAsync(StoreMark.JobList)).Value!);
    }

    public void Dispose() => _folder.Dispose();

    private long BytesOnDisk() => new DirectoryInfo(_folder["coordinator"]).GetFiles().Sum(file => file.Length);

    private void Execute(string sql)
    {
        using var connection = new SqliteConnection($"Data Source={Database};Pooling=false");
        connection.Open();
        using var command = new SqliteCommand(sql, connection);
        command.ExecuteNonQuery();
    }
}
