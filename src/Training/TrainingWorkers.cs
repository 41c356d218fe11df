using System.Collections.Concurrent;
using FedOcr.Common;
using FedOcr.Inference.Architectures;
using FedOcr.Inference.ModelFiles;

namespace FedOcr.Training;

/// <summary>
/// Threads that train side by side. Each piece of work runs on one thread from start to end,
/// so its result does not depend on how many threads there are.
/// </summary>
internal sealed class TrainingWorkers : IDisposable
{
    private readonly BlockingCollection<Action<Func<ModelSpec, ITrainer>>> _queue = [];
    private readonly Thread[] _threads;
    private readonly bool _givesWay;

    /// <param name="threads">How many pieces of work run at once.</param>
    /// <param name="trainer">Null for the default.</param>
    /// <param name="givesWay">Whether the threads have a low priority, as on a machine that has other work.</param>
    public TrainingWorkers(int threads, Trainer? trainer = null, bool givesWay = false)
    {
        Trainer = Trainers.Choose(trainer);
        _givesWay = givesWay;
        _threads = new Thread[threads];
        for (int i = 0; i < threads; i++)
        {
            _threads[i] = new Thread(Serve) { IsBackground = true, Name = "training" };
            _threads[i].Start();
        }
    }

    public Trainer Trainer { get; }

    /// <summary>Runs the work with a trainer for that kind of model.</summary>
    public Task<T> RunAsync<T>(ModelSpec spec, Func<ITrainer, T> work, CancellationToken cancellation = default)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        void Run(Func<ModelSpec, ITrainer> trainerFor)
        {
            try
            {
                cancellation.ThrowIfCancellationRequested();
                result.SetResult(work(trainerFor(spec)));
            }
            catch (Exception e)
            {
                result.SetException(e);
            }
        }

        _queue.Add(Run, CancellationToken.None);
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
        if (_givesWay)
        {
            LowPriority.ForThisThread();
        }

        Dictionary<(ModelKind Kind, int Weights, int? Slots), ITrainer> trainers = [];
        ITrainer TrainerFor(ModelSpec spec)
        {
            var shape = (spec.Kind, spec.Architecture.WeightCount, spec.Slots);
            if (!trainers.TryGetValue(shape, out ITrainer? trainer))
            {
                trainer = trainers[shape] = Trainers.Create(Trainer, spec.Architecture);
            }

            return trainer;
        }

        foreach (var work in _queue.GetConsumingEnumerable())
        {
            work(TrainerFor);
        }

        foreach (ITrainer trainer in trainers.Values)
        {
            trainer.Dispose();
        }
    }
}
