using System.Globalization;
using FedOcr.Cli;

// Numbers are typed and printed with a decimal point everywhere, so that commands and their output can be copied.
CultureInfo.CurrentCulture = CultureInfo.DefaultThreadCurrentCulture = CultureInfo.InvariantCulture;
return await FedOcrCommand.RunAsync(args, new Terminal(Console.Out, Console.Error, isInteractive: !Console.IsErrorRedirected));
