using Microsoft.Extensions.Logging;
using Orleans.Concurrency;
using Orleans.Runtime.Services;
using Orleans.Services;
using Sostenuto.Engine.Routing;

namespace Sostenuto.Cluster.Transport;

/// <summary>All that one node offers another. It is a service of the silo and not a grain, so no directory is involved.</summary>
[Alias("sostenuto.peer")]
internal interface IPeerService : IGrainService
{
    [Alias("call")]
    [ResponseTimeout("00:01:30")]
    Task<Immutable<byte[]>> CallAsync(string sender, [Immutable] byte[] call);
}

[Reentrant]
internal sealed class PeerService(GrainId id, Silo silo, ILoggerFactory logging, Reception reception)
    : GrainService(id, silo, logging), IPeerService
{
    // The service's own scheduler runs one thing at a time.
    public Task<Immutable<byte[]>> CallAsync(string sender, byte[] call) =>
        Task.Run(async () => new Immutable<byte[]>(await reception.ReceiveAsync(sender, call)));
}

internal sealed class PeerServices(IServiceProvider services) : GrainServiceClient<IPeerService>(services)
{
    public IPeerService Of(string node) => GetGrainService(SiloAddress.FromParsableString(node));
}
