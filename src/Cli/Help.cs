using System.CommandLine;
using System.CommandLine.Help;

namespace FedOcr.Cli;

internal static class Help
{
    private const int Widest = 100;
    private const int Narrowest = 60;

    /// <summary>Wraps the help pages to the terminal. In a wide one or in a pipe, they would not wrap at all.</summary>
    public static void LimitWidth(RootCommand root)
    {
        int room = Console.IsOutputRedirected ? Widest : Console.WindowWidth;
        root.Options.OfType<HelpOption>().Single().Action = new HelpAction
        {
            MaxWidth = Math.Clamp(room, Narrowest, Widest),
        };
    }
}
