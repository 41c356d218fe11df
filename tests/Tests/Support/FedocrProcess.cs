using System.Diagnostics;
using System.Text;

namespace FedOcr.Tests.Support;

/// <summary>The real executable in a process of its own.</summary>
internal sealed class FedocrProcess : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(4);

    private readonly Process _process;
    private readonly StringBuilder _log = new();

    public FedocrProcess(params string[] args) =>
        _process = Process.Start(new ProcessStartInfo("dotnet", [Path.Combine(AppContext.BaseDirectory, "fedocr.dll"), .. args]) { RedirectStandardError = true })!;

    public int Id => _process.Id;

    /// <summary>Reads standard error up to the first line that holds the text.</summary>
    public async Task<string> WaitForAsync(string text)
    {
        while (await _process.StandardError.ReadLineAsync(Stop).AsTask().WaitAsync(Patience, Stop) is { } line)
        {
            _log.AppendLine(line);
            if (line.Contains(text, StringComparison.Ordinal))
            {
                return line;
            }
        }

        throw new InvalidOperationException($"The process ended without saying '{text}':\n{_log}");
    }

    public async Task AssertExitsAsync(int code)
    {
        _log.Append(await _process.StandardError.ReadToEndAsync(Stop).WaitAsync(Patience, Stop));
        await _process.WaitForExitAsync(Stop);
        Assert.True(_process.ExitCode == code, $"Exit code {_process.ExitCode}:\n{_log}");
    }

    /// <summary>SIGTERM, which takes the same path as Ctrl-C and, unlike it, is never ignored in a background job.</summary>
    public async Task InterruptAsync()
    {
        using var kill = Process.Start("sh", ["-c", $"kill -TERM {Id}"]);
        await kill.WaitForExitAsync(Stop);
    }

    public void Dispose()
    {
        _process.Kill();
        _process.WaitForExit();
        _process.Dispose();
    }
}
