using System.CommandLine;
using System.Security.Cryptography.X509Certificates;
using FedOcr.Inference;
using FedOcr.Protocol;

namespace FedOcr.Cli.Fleet;

/// <summary>How nodes and admin commands find and trust a coordinator.</summary>
internal sealed class ConnectionFlags
{
    private readonly Option<string?> _url = Flags.Optional(
        "--url",
        "The coordinator's address; separate several with commas. Default: FEDOCR_URL."
    );
    private readonly Option<string?> _authority = Flags.Optional(
        "--ca",
        "A PEM file with the only certificate authority to trust. Default: FEDOCR_CA, or else the system's."
    );

    public Option[] Options => [_url, _authority];

    public (Uri[] Urls, X509Certificate2Collection? Authorities) Read(ParseResult given)
    {
        Uri[] urls = CoordinatorHttp.ParseUrls(given.ValueOrVariable(_url, "FEDOCR_URL"))
            ?? throw new InputException(
                "the coordinator's address is missing or not a URL. "
                    + "Set FEDOCR_URL, or --url, to one such as http://127.0.0.1:5080."
            );
        string? authority = given.ValueOrVariable(_authority, "FEDOCR_CA");
        if (authority is null)
        {
            return (urls, null);
        }

        if (Array.Find(urls, url => url.Scheme == "http") is { } plain)
        {
            throw new InputException(
                $"a certificate authority is given, but {plain} is not https, so it would protect nothing. "
                    + "Use an https address."
            );
        }

        return (urls, PemFiles.Certificates(authority));
    }

    public CoordinatorHttp Connect(ParseResult given)
    {
        var (urls, authorities) = Read(given);
        return new CoordinatorHttp(urls, CoordinatorHttp.Handler(authorities));
    }
}
