namespace FedOcr.Coordinator.Storage;

/// <summary>A durable set of names, since grains cannot be enumerated.</summary>
[Alias("name-list")]
internal interface INameListGrain : IGrainWithStringKey
{
    Task AddAsync(string name);

    Task RemoveAsync(string name);

    Task EraseAsync();

    Task<string[]> ListAsync();

    Task ReplaceAsync(string[] names);
}

[GrainType("name-list")]
internal sealed class NameListGrain : Grain, INameListGrain
{
    private readonly Durable<string[]> _names;

    public NameListGrain(RecordStore store) => _names = new(store, new("name-list", this.GetPrimaryKeyString()), this);

    private string[] Names => _names.Value ?? [];

    public override Task OnActivateAsync(CancellationToken cancellationToken) => _names.LoadAsync();

    public Task AddAsync(string name) => Names.Contains(name) ? Task.CompletedTask : _names.SaveAsync([.. Names, name]);

    public Task RemoveAsync(string name) =>
        Names.Contains(name) ? _names.SaveAsync([.. Names.Except([name])]) : Task.CompletedTask;

    public Task EraseAsync() => _names.DeleteAsync();

    public Task<string[]> ListAsync() => Task.FromResult(Names);

    public Task ReplaceAsync(string[] names) => _names.SaveAsync(names);
}
