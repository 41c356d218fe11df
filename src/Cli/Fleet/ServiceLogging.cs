using Microsoft.Extensions.Logging;

namespace FedOcr.Cli.Fleet;

internal static class ServiceLogging
{
    /// <summary>One line for each event of ours, on standard error. A failure to start is reported by the command, without a stack trace.</summary>
    public static void Configure(ILoggingBuilder logging) => logging
        .SetMinimumLevel(LogLevel.Error)
        .AddFilter("FedOcr", LogLevel.Information)
        .AddFilter("Microsoft.Extensions.Hosting", LogLevel.None)
        .AddConsole(console => console.LogToStandardErrorThreshold = LogLevel.Trace)
        .AddSimpleConsole(format => (format.SingleLine, format.TimestampFormat) = (true, "HH:mm:ss "));
}
