using System.CommandLine;
using FedOcr.Protocol.Admin;

namespace FedOcr.Cli.Fleet;

internal static class TokenCommands
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> name = Name();
        var readOnly = new Option<bool>("--read-only")
        {
            Description = "It may look, but neither change anything nor download a model.",
        };

        async Task RunAsync(ParseResult given, AdminClient admin)
        {
            TokenRole role = given.GetValue(readOnly) ? TokenRole.ReadOnly : TokenRole.Admin;
            NewToken made = await admin.CreateTokenAsync(given.GetRequiredValue(name), role);
            terminal.Print(made.Token);
            terminal.Note($"Keep this {Spelling(role)} token now. It cannot be shown again.");
        }

        return new AdminCommand("create", "Print a new token for a person or a program.", RunAsync) { name, readOnly };
    }

    public static Command List(Terminal terminal)
    {
        Option<bool> json = Flags.Json();

        async Task RunAsync(ParseResult given, AdminClient admin)
        {
            TokenStatus[] tokens = await admin.ListTokensAsync();
            string[] header = ["Name", "Role", "Token", "Created", "Revoked"];
            terminal.PrintResult(given.GetValue(json), tokens, () => terminal.PrintTable(header, tokens.Select(Row)));
        }

        return new AdminCommand("list", "List the named tokens.", RunAsync) { json };
    }

    public static Command Revoke(Terminal terminal)
    {
        Argument<string> name = Name();

        async Task RunAsync(ParseResult given, AdminClient admin)
        {
            TokenStatus revoked = await admin.RevokeTokenAsync(given.GetRequiredValue(name));
            terminal.Note($"Revoked {revoked.Name}.");
        }

        return new AdminCommand("revoke", "End a token at once.", RunAsync) { name };
    }

    private static Argument<string> Name() => new("NAME") { Description = "The token's name." };

    private static string Spelling(TokenRole role) => role == TokenRole.Admin ? "admin" : "read-only";

    private static string[] Row(TokenStatus token) =>
        [token.Name, Spelling(token.Role), token.Id, $"{token.Created:u}", $"{token.Revoked:u}"];
}
