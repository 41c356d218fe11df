using System.Collections.Concurrent;
using System.Diagnostics;

namespace FedOcr.Tests.Support;

/// <summary>A process that a test started. Disposing it kills it, with no chance to tidy up.</summary>
internal sealed class ChildProcess : IDisposable
{
    private readonly Process _process;
    private readonly ConcurrentQueue<string> _log = [];

    public ChildProcess(string program, params string[] args)
    {
        _process = Process.Start(
            new ProcessStartInfo(program, args) { RedirectStandardError = true, RedirectStandardOutput = true }
        )!;
        _process.ErrorDataReceived += (_, line) => _log.Enqueue(line.Data ?? "");
        _process.OutputDataReceived += (_, line) => _log.Enqueue(line.Data ?? "");
        _process.BeginErrorReadLine();
        _process.BeginOutputReadLine();
    }

    public int Id => _process.Id;

    public string Log => string.Join('\n', _log);

    public static ChildProcess Fedocr(params string[] args) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "fedocr.dll"), .. args]);

    /// <summary>Returns the first line of output that holds the text.</summary>
    public async Task<string> WaitForAsync(string text)
    {
        await Eventually(
            () => Task.FromResult(Log),
            log => log.Contains(text, StringComparison.Ordinal) || _process.HasExited
        );
        if (_process.HasExited)
        {
            // Only this waits for the last of its output.
            await _process.WaitForExitAsync(Stop);
        }

        return _log.FirstOrDefault(line => line.Contains(text, StringComparison.Ordinal))
            ?? throw new InvalidOperationException($"The process ended without saying '{text}':\n{Log}");
    }

    public async Task<string> WaitForUrlAsync() => (await WaitForAsync("Listening on")).Split(' ')[2];

    public async Task<int> ExitCodeAsync()
    {
        await Eventually(() => Task.FromResult(Log), _ => _process.HasExited);
        await _process.WaitForExitAsync(Stop);
        return _process.ExitCode;
    }

    public async Task AssertExitsAsync(int code)
    {
        int actual = await ExitCodeAsync();
        Assert.True(actual == code, $"Exit code {actual}:\n{Log}");
    }

    /// <summary>TERM takes the same path as Ctrl-C and, unlike it, is never ignored in a background job.</summary>
    public async Task SignalAsync(string signal = "TERM")
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{signal} {Id}"]);
        await kill.WaitForExitAsync(Stop);
    }

    public void Kill()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
    }

    public void Dispose()
    {
        Kill();
        _process.Dispose();
    }
}
