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

    private static Task<T> WithBarAsync<T>(Terminal terminal, string unit, Func<Progress, Task<T>> work)
    {
        IAnsiConsole console = AnsiConsole.Create(
            new AnsiConsoleSettings { Out = new AnsiConsoleOutput(terminal.Error) }
        );
        ProgressColumn[] columns =
        [
            new TaskDescriptionColumn(),
            new ProgressBarColumn { Width = 24 },
            new RemainingTimeColumn(),
        ];

        Task<T> RunAsync(ProgressContext context)
        {
            ProgressTask bar = context.AddTask(unit);
            void Show(int done, int total, string detail)
            {
                bar.MaxValue = total;
                bar.Value = done;
                bar.Description = Markup.Escape($"{unit} {done}/{total}  {detail}");
            }

            return work(Show);
        }

        return console.Progress().Columns(columns).StartAsync(RunAsync);
    }

    private static Task<T> WithLinesAsync<T>(Terminal terminal, string unit, Func<Progress, Task<T>> work)
    {
        var clock = Stopwatch.StartNew();
        TimeSpan next = LinePeriod;
        int? doneAtStart = null;

        void Show(int done, int total, string detail)
        {
            // A resumed run starts with work that took none of this run's time.
            doneAtStart ??= done;
            if (clock.Elapsed < next || done <= doneAtStart)
            {
                return;
            }

            next = clock.Elapsed + LinePeriod;
            double secondsLeft = clock.Elapsed.TotalSeconds * (total - done) / (done - doneAtStart.Value);
            terminal.Note($"{unit} {done}/{total}  {detail}  {secondsLeft:F0} s left");
        }

        return work(Show);
    }
}
