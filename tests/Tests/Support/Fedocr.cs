using System.Text.Json;
using FedOcr.Cli;

namespace FedOcr.Tests.Support;

/// <summary>The outcome of a command, run in this process.</summary>
internal sealed record Fedocr(int ExitCode, string Out, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Out).RootElement;

    public static async Task<Fedocr> TryAsync(params string[] args)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        int exitCode = await FedOcrCommand.RunAsync(args, new Terminal(output, error, isInteractive: false), Stop);
        return new Fedocr(exitCode, output.ToString(), error.ToString());
    }

    public static async Task<Fedocr> RunAsync(params string[] args)
    {
        Fedocr result = await TryAsync(args);
        Assert.True(result.ExitCode == 0, result.Error);
        return result;
    }

    public static async Task AssertRefusedAsync(string[] args, params string[] mentions)
    {
        Fedocr result = await TryAsync(args);
        Assert.All(mentions, mention => Assert.Contains(mention, result.Error));
        Assert.DoesNotContain("   at ", result.Error);
        Assert.Equal(2, result.ExitCode);
    }
}
