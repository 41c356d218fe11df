using System.CommandLine;
using FedOcr.Inference;
using FedOcr.Protocol;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

/// <summary>A command that calls a coordinator as its admin.</summary>
internal sealed class AdminCommand : Command
{
    private readonly Option<string?> _url = UrlFlag();
    private readonly Option<string?> _token = Flags.Optional("--token", "The admin token. Default: FEDOCR_TOKEN.");

    public AdminCommand(string name, string description, Func<ParseResult, AdminClient, Task> run)
        : base(name, description)
    {
        this.Declare(_url, _token);
        SetAction(async (given, cancellation) =>
        {
            using var http = new CoordinatorHttp(Url(given.GetValue(_url)));
            string token = (given.GetValue(_token) ?? Environment.GetEnvironmentVariable("FEDOCR_TOKEN"))?.Trim() is { Length: > 0 } text && text.All(character => character is > ' ' and <= '~')
                ? text
                : throw new InputException("the admin token is missing or garbled. Set FEDOCR_TOKEN, or --token, to the content of admin.token in the coordinator's state folder.");
            try
            {
                await run(given, new AdminClient(http, token, cancellation));
            }
            catch (HttpRequestException e)
            {
                throw new HttpRequestException($"the coordinator at {http.Url} is out of reach: {e.Message.TrimEnd('.')}. Check that it runs, and the URL.", e);
            }
        });
    }

    public static Argument<string> JobName() => new("JOB") { Description = "The job's name." };

    public static Option<string?> UrlFlag() => Flags.Optional("--url", "The coordinator's address. Default: FEDOCR_URL.");

    public static Uri Url(string? flag) =>
        Uri.TryCreate(flag ?? Environment.GetEnvironmentVariable("FEDOCR_URL"), UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https"
            ? url
            : throw new InputException("the coordinator's address is missing or not a URL. Set FEDOCR_URL, or --url, to one such as http://127.0.0.1:5080.");
}
