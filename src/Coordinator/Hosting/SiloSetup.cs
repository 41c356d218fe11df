using System.Net;
using FedOcr.Coordinator.Devices;
using FedOcr.Coordinator.Jobs;
using FedOcr.Coordinator.Storage;
using FedOcr.Protocol;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Orleans.Configuration;
using Orleans.Serialization;
using Orleans.Storage;

namespace FedOcr.Coordinator.Hosting;

internal static class SiloSetup
{
    /// <summary>Adds the grains and both fronts, as a cluster of one.</summary>
    public static void AddCoordinator(this IHostApplicationBuilder builder, IGrainStorage storage, CoordinatorOptions options)
    {
        builder.Services.AddSingleton(options).AddSingleton(new RecordStore(storage)).AddSingleton<DeviceFront>().AddSingleton<AdminFront>();
        builder.Services.AddSerializer(serializer => serializer.AddJsonSerializer(
            type => type.Assembly == typeof(Json).Assembly && !type.IsArray && !type.IsAssignableTo(typeof(Exception)), Json.Options));
        builder.Services.Configure<ExceptionSerializationOptions>(exceptions => exceptions.SupportedNamespacePrefixes.Add("FedOcr"));
        builder.UseOrleans(silo => silo
            .UseLocalhostClustering()
            .Configure<EndpointOptions>(endpoints =>
            {
                // No gateway, since its clients could call any grain. A lone silo never dials itself, so any free port will do.
                endpoints.GatewayPort = 0;
                endpoints.SiloListeningEndpoint = new IPEndPoint(IPAddress.Loopback, 0);
            }));
    }
}
