using System.Diagnostics;
using Spectre.Console;

namespace FedOcr.Cli;

internal delegate void Progress(int done, int total, string detail = "");

/// <summary>A progress bar in a terminal, and an occasional line in a log.</summary>
internal static class ProgressDisplay
{
    private static readonly TimeSpan LinePeriod = TimeSpan.FromSeconds(5);

    public static Task<T> TrackAsync<T>(this Terminal terminal, string unit, Func<Progress, Task<T>> work) =>
        terminal.IsInteractive ? WithBarAsync(terminal, unit, work) : WithLinesAsync(terminal, unit, work);

    private static Task<T> WithBarAsync<T>(Terminal terminal, string unit, Func<Progress, Task<T>> work) =>
        AnsiConsole
            .Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal.Error) })
            .Progress()
            .Columns(new TaskDescriptionColumn(), new ProgressBarColumn { Width = 24 }, new RemainingTimeColumn())
            .StartAsync(context =>
            {
                ProgressTask bar = context.AddTask(unit);
                return work(
                    (done, total, detail) =>
                        (bar.MaxValue, bar.Value, bar.Description) = (
                            total,
                            done,
                            Markup.Escape($"{unit} {done}/{total}  {detail}")
                        )
                );
            });

    private static Task<T> WithLinesAsync<T>(Terminal terminal, string unit, Func<Progress, Task<T>> work)
    {
        var clock = Stopwatch.StartNew();
        TimeSpan next = LinePeriod;
        int? doneAtStart = null;
        return work(
            (done, total, detail) =>
            {
                // A resumed run starts with work that took none of this run's time.
                doneAtStart ??= done;
                if (clock.Elapsed >= next && done > doneAtStart)
                {
                    next = clock.Elapsed + LinePeriod;
                    terminal.Note(
                        $"{unit} {done}/{total}  {detail}  {clock.Elapsed.TotalSeconds * (total - done) / (done - doneAtStart):F0} s left"
                    );
                }
            }
        );
    }
}
