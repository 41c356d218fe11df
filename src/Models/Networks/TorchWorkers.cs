using System.Collections.Concurrent;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;
using TorchSharp;

namespace FedOcr.Models.Networks;

/// <summary>
/// Threads that run TorchSharp work side by side. Each piece of work runs on one thread from start to end,
/// so its result does not depend on how many threads there are.
/// </summary>
internal sealed class TorchWorkers : IDisposable
{
    private static readonly Lock Loading = new();

    private readonly BlockingCollection<Action<Func<ModelSpec, TorchNetwork>>> _queue = [];
    private readonly Thread[] _threads;

    public TorchWorkers(int threads)
    {
        _threads = [.. Enumerable.Range(0, threads).Select(_ => new Thread(Serve) { IsBackground = true, Name = "training" })];
        Array.ForEach(_threads, thread => thread.Start());
    }

    public int Count => _threads.Length;

    /// <summary>Runs the work with the model loaded. Every tensor that it makes is freed when it returns.</summary>
    public Task<T> RunAsync<T>(Model model, Func<TorchNetwork, T> work, CancellationToken cancellation = default)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        _queue.Add(
            networkFor =>
            {
                try
                {
                    cancellation.ThrowIfCancellationRequested();
                    TorchNetwork network = networkFor(model.Spec);
                    using var scope = torch.NewDisposeScope();
                    network.Load(model.Weights);
                    result.SetResult(work(network));
                }
                catch (Exception e)
                {
                    result.SetException(e);
                }
            },
            CancellationToken.None);
        return result.Task;
    }

    public void Dispose()
    {
        _queue.CompleteAdding();
        Array.ForEach(_threads, thread => thread.Join());
        _queue.Dispose();
    }

    private void Serve()
    {
        Dictionary<(ModelKind, int Classes, int? Slots), TorchNetwork> networks = [];
        TorchNetwork NetworkFor(ModelSpec spec)
        {
            var shape = (spec.Kind, spec.Alphabet.Classes, spec.Slots);
            if (!networks.TryGetValue(shape, out TorchNetwork? network))
            {
                lock (Loading)
                {
                    Libtorch.PrepareThread();
                    network = networks[shape] = new TorchNetwork(spec.Architecture);
                }
            }

            return network;
        }

        foreach (var work in _queue.GetConsumingEnumerable())
        {
            work(NetworkFor);
        }

        foreach (TorchNetwork network in networks.Values)
        {
            network.Dispose();
        }
    }
}
