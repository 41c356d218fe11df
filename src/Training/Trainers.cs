using FedOcr.Inference.Architectures;

namespace FedOcr.Training;

/// <summary>
/// Finds the trainers. The one on TorchSharp is looked up by name, so that nothing here depends on libtorch.
/// </summary>
internal static class Trainers
{
    private const string TorchTrainerName = "FedOcr.Models.TorchTrainer, FedOcr.Models";

    public static ITrainer Create(Architecture architecture)
    {
        Type trainer = Type.GetType(TorchTrainerName, throwOnError: true)!;
        return (ITrainer)Activator.CreateInstance(trainer, architecture)!;
    }
}
