// A node inside an app, which trains on the app's own stickers: dotnet run --project examples/EmbeddedNode -- URL INVITE FOLDER STATE
using FedOcr.ClientNode;
using FedOcr.EmbeddedNode;
using Microsoft.Extensions.Hosting;

if (args is not [var url, var invite, var folder, var state])
{
    Console.Error.WriteLine(
        "Give the coordinator's URL, an invite, a folder of images named LABEL_anything.png, and a state folder."
    );
    return 2;
}

HostApplicationBuilder builder = Host.CreateApplicationBuilder();
builder.Services.AddFedOcrNode(
    new NodeOptions
    {
        Urls = [new Uri(url)],
        Invite = invite,
        StateFolder = state,
        Stickers = new NamedImages(folder),
        StopsHost = true,
    }
);
await builder.Build().RunAsync();
return 0;
