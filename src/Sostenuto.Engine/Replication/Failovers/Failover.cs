using Microsoft.Extensions.Logging;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Replication.Remotes;

namespace Sostenuto.Engine.Replication.Failovers;

/// <summary>Takes a failover, asked of any cluster, to the one that carries it out.</summary>
internal sealed class Failover(
    Topology topology, NamespaceRegistry namespaces, NamespaceSync sync, Handover handover, RemoteLinks links, ILogger logger)
{
    public const long UsualTimeout = 30 * Micros.Second;

    private const long LongestTimeout = 10 * Micros.Minute;

    public async Task<FailoverNamespaceResponse> RunAsync(FailoverNamespaceRequest request)
    {
        var space = await RunAsync(namespaces.Require(request.Namespace), request.To, request.TimeoutMicros);
        return new() { ActiveCluster = space.ActiveCluster, FailoverVersion = space.FailoverVersion };
    }

    /// <summary>A timeout of zero forces it.</summary>
    public async Task<Namespace> RunAsync(Namespace space, string to, long timeoutMicros)
    {
        Validate(space, to, timeoutMicros);
        var carrier = timeoutMicros == 0 ? to : space.ActiveCluster;
        if (carrier == topology.Name) return await CarryOutAsync(space, to, timeoutMicros);
        var record = Placements.Shared(space.Record);
        var response = await links.CallAsync<CarryOutFailoverRequest, CarryOutFailoverResponse>(
            carrier,
            parties => new() { Parties = parties, Record = record, To = to, TimeoutMicros = timeoutMicros },
            TimeSpan.FromMicroseconds(timeoutMicros) + RemoteLinks.UsualTimeout);
        return await sync.MergeAsync(response.Record) ?? throw NamespaceRegistry.NotFound(space.Name);
    }

    public async Task<CarryOutFailoverResponse> CarryOutAsync(CarryOutFailoverRequest request)
    {
        topology.Recognise(request.Parties);
        var space = await sync.MergeAsync(request.Record) ?? throw NamespaceRegistry.NotFound(request.Record.Name);
        Validate(space, request.To, request.TimeoutMicros);
        return new() { Record = Placements.Shared((await CarryOutAsync(space, request.To, request.TimeoutMicros)).Record) };
    }

    private static void Validate(Namespace space, string to, long timeoutMicros)
    {
        if (!space.Clusters.Contains(to) || !space.IsGlobal)
        {
            throw RefusalException.Invalid(space.IsGlobal
                ? $"Namespace {space.Name} has no cluster '{Excerpt.Of(to)}', but only {string.Join(", ", space.Clusters)}."
                : $"Namespace {space.Name} is local, so it cannot fail over. Add another cluster to it first.");
        }

        if (timeoutMicros is < 0 or > LongestTimeout)
        {
            throw RefusalException.Invalid($"A failover's timeout can be at most {DurationText.Print(LongestTimeout)}.");
        }
    }

    private async Task<Namespace> CarryOutAsync(Namespace space, string to, long timeoutMicros)
    {
        if (timeoutMicros > 0 && to == space.ActiveCluster && !space.IsHandingOver) return space;
        var after = await (timeoutMicros == 0 ? ForceAsync(space) : handover.RunAsync(space, to, timeoutMicros));
        logger.FailedOver(Printable.Of(after.Name), to, after.FailoverVersion);
        await sync.AnnounceAsync(after, after.Clusters);
        return after;
    }

    /// <summary>The version rises even if this cluster is active, so that it wins over one that also thinks it is.</summary>
    private Task<Namespace> ForceAsync(Namespace space) => namespaces.WriteAsync(space.Name, record =>
    {
        if (record is null) throw NamespaceRegistry.NotFound(space.Name);

        // A third cluster may have more of the old one's work than this one has.
        if (Placements.Members(record).Count > 2 && record.Placement.ActiveCluster != topology.Name) record.Standing.CopiesOwed++;
        var version = ClusterIdentity.NextVersion(record.FailoverVersion, topology.InitialFailoverVersion);
        return Placements.FailOver(record, topology.Name, version);
    });
}
