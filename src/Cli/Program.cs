using System.Globalization;
using FedOcr.Cli;
using FedOcr.Cli.Reading;

Task warmUp = args is ["read", _, _, ..] ? WarmUp.ForReadingAsync() : Task.CompletedTask;

// Numbers are typed and printed with a decimal point everywhere, so that commands and their output can be copied.
CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;

var terminal = new Terminal(Console.Out, Console.Error, isInteractive: !Console.IsErrorRedirected);
int exitCode = await FedOcrCommand.RunAsync(args, terminal);

// A native library must not be half loaded when the process exits. If it fails to load, the command has said so.
await warmUp.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
return exitCode;

/// <summary>Declared, since ASP.NET Core would otherwise make it public.</summary>
internal sealed partial class Program;
