using System.CommandLine;
using FedOcr.Simulation.Resuming;

namespace FedOcr.Cli.Training;

/// <summary><c>--resume</c>, and what a command says about its saved progress.</summary>
internal sealed class ResumeFlag(Terminal terminal)
{
    public Option<bool> Option { get; } =
        new("--resume")
        {
            Description = "Go on from the progress that an unfinished run with the same flags saved beside --out.",
        };

    public ProgressFile FileFor(string output, byte[] fingerprint) =>
        new(ProgressFile.Beside(output), fingerprint, TimeProvider.System, terminal.Warn);

    /// <summary>The state to go on from, or null to start from the beginning.</summary>
    public T? Read<T>(ParseResult given, ProgressFile progress, Func<T, string> howFar)
        where T : class
    {
        bool resumes = given.GetValue(Option);
        if (resumes && progress.Exists)
        {
            T saved = progress.Read<T>();
            terminal.Note($"Resuming after {howFar(saved)}.");
            return saved;
        }

        if (resumes)
        {
            terminal.Note($"There is no {progress.Path}, so the run starts from the beginning.");
        }
        else if (progress.Exists)
        {
            terminal.Warn(
                $"{progress.Path} holds an unfinished run, which this one will replace. "
                    + "To go on with that, add --resume."
            );
        }

        return null;
    }
}
