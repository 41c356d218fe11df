using FedOcr.Inference;

namespace FedOcr.Common.Files;

/// <summary>
/// The files that the running command is going to write. Many of its inputs are named only inside other inputs,
/// so each file is checked as it is read, which is before anything is written.
/// </summary>
internal static class PlannedOutputs
{
    private static readonly AsyncLocal<Dictionary<string, string>?> FlagsByFile = new();

    /// <summary>Holds for the rest of the calling method, and for all work that it starts.</summary>
    public static void Declare(IEnumerable<(string Flag, string Path)> outputs)
    {
        Dictionary<string, string> flagsByFile = new(RealPath.Comparer);
        foreach (var (flag, path) in outputs.Where(output => output.Path.Length > 0))
        {
            string file = RealPath.Of(path);
            if (!flagsByFile.TryAdd(file, flag))
            {
                throw new OverwriteException(
                    $"{flagsByFile[file]} and {flag} both name {path}. Give each a file of its own."
                );
            }
        }

        // Only a file that exists can be an input, so most commands pay nothing for the check.
        FlagsByFile.Value = flagsByFile.Keys.Any(File.Exists) ? flagsByFile : null;
    }

    public static void EnsureNotAmong(string input)
    {
        if (FlagsByFile.Value is not { } outputs || !File.Exists(input))
        {
            return;
        }
        if (outputs.TryGetValue(RealPath.Of(input), out string? flag))
        {
            throw new OverwriteException(
                $"{flag} would overwrite {input}, which this command reads. Give {flag} another name."
            );
        }
    }
}

/// <summary>
/// A user's mistake. It is no <see cref="InputException"/>, after which a command may skip the file and go on.
/// </summary>
internal sealed class OverwriteException(string message) : Exception(message);
