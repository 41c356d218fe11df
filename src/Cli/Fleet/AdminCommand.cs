using System.CommandLine;
using FedOcr.Inference;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

/// <summary>A command that calls a coordinator as its admin.</summary>
internal sealed class AdminCommand : Command
{
    private readonly ConnectionFlags _connection = new();
    private readonly Option<string?> _token = Flags.Optional("--token", "The admin token. Default: FEDOCR_TOKEN.");

    public AdminCommand(string name, string description, Func<ParseResult, AdminClient, Task> run)
        : base(name, description)
    {
        this.Declare([.. _connection.Options, _token]);
        SetAction(
            async (given, cancellation) =>
            {
                using CoordinatorHttp http = _connection.Connect(given);
                string token =
                    given.ValueOrVariable(_token, "FEDOCR_TOKEN")?.Trim() is { Length: > 0 } text
                    && text.All(character => character is > ' ' and <= '~')
                        ? text
                        : throw new InputException(
                            "the admin token is missing or garbled. Set FEDOCR_TOKEN, or --token, to the content of admin.token in the coordinator's state folder."
                        );
                try
                {
                    await run(given, new AdminClient(http, token, cancellation));
                }
                catch (HttpRequestException e)
                {
                    throw new HttpRequestException(
                        $"the coordinator at {http.Url} is out of reach: {e.Message.TrimEnd('.')}. Check that it runs, and the URL.",
                        e
                    );
                }
            }
        );
    }

    public static Argument<string> JobName() => new("JOB") { Description = "The job's name." };
}
