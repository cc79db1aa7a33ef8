using Sostenuto.Engine.Features;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Placing;

/// <summary>Exchanges the records of global namespaces with other clusters, and takes over what is newer in theirs.</summary>
internal sealed class NamespaceSync(
    Topology topology,
    NamespaceRegistry namespaces,
    FeatureDirectory features,
    Newcomers newcomers,
    RemoteLinks links,
    IReplicationStore store,
    Router router)
{
    private static readonly TimeSpan AnnouncementTimeout = TimeSpan.FromSeconds(2);

    /// <summary>Returns the namespace as it then is here, or null if it is none of this cluster's.</summary>
    public async Task<Namespace?> MergeAsync(NamespaceRecord? theirs)
    {
        if (theirs?.Placement is null) throw RefusalException.Invalid("record is not that of a global namespace.");
        var known = namespaces.Find(Require.Uuid(theirs.Id, "record.id"));
        if (known is null ? !Placements.Members(theirs).Contains(topology.Name) : known.IsDeleted) return null;
        if (known is { IsGlobal: true } && Placements.Merge(known.Record, theirs, topology.Name) is null) return known;
        if (known is null) await newcomers.MakeWayAsync(theirs);
        return await namespaces.WriteAsync(theirs.Name, ours =>
            ours is null || (ours.Id == theirs.Id && ours.Placement is not null)
                ? Placements.Merge(ours, theirs, topology.Name)
                : throw newcomers.Clash(theirs.Name));
    }

    /// <summary>
    /// Makes sure that this cluster knows of a failover before it stores anything of that version, and so never writes under
    /// an older one on top of it.
    /// </summary>
    public async ValueTask<Namespace?> CatchUpAsync(string source, Guid namespaceId, long version)
    {
        if (namespaces.Find(namespaceId) is { } known && (known.FailoverVersion >= version || known.IsDeleted)) return known;
        var (space, _) = await ExchangeAsync(source, namespaceId, RemoteLinks.UsualTimeout);
        return space is null || space.FailoverVersion >= version
            ? space
            : throw RefusalException.Unmet($"Cluster {source} has sent failover version {version}, which it does not know.");
    }

    public async Task<(Namespace? Ours, SyncNamespaceResponse Theirs)> ExchangeAsync(
        string cluster, Guid namespaceId, TimeSpan timeout, CancellationToken? stop = null)
    {
        var record = namespaces.Find(namespaceId) is { IsGlobal: true } space ? Placements.Shared(space.Record) : null;
        var response = await links.CallAsync<SyncNamespaceRequest, SyncNamespaceResponse>(
            cluster, parties => new() { Parties = parties, NamespaceId = $"{namespaceId}", Record = record }, timeout, stop);
        return (response.Record is null ? null : await MergeAsync(response.Record), response);
    }

    /// <summary>So that a change holds everywhere when its call returns. A cluster that misses this fetches it.</summary>
    public async Task AnnounceAsync(Namespace space, IEnumerable<string> clusters)
    {
        Task told = Task.WhenAll(clusters.Except([topology.Name]).Select(to => ExchangeAsync(to, space.Id, AnnouncementTimeout)));
        await told.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Asks each cluster that a change adds whether it can take the namespace on.</summary>
    public async Task ProposeAsync(NamespaceRecord? before, NamespaceRecord after)
    {
        var added = (after.Placement?.Clusters ?? []).Except(before?.Placement?.Clusters ?? []).Except([topology.Name]).ToList();
        await Task.WhenAll(added.Select(cluster => links.CallAsync<ProposeNamespaceRequest, ProposeNamespaceResponse>(
            cluster, parties => new() { Parties = parties, Record = Placements.Shared(after) })));
        if (before is not null) added.ForEach(cluster => features.WarnIfOlder(cluster, after.Name));
    }

    public async Task<SyncNamespaceResponse> AnswerAsync(SyncNamespaceRequest request)
    {
        topology.Recognise(request.Parties);
        var id = Require.Uuid(request.NamespaceId, "namespace_id");
        await router.LookAgainAsync();
        if (request.Record is not null) await MergeAsync(request.Record);

        // A task that could not be read may have been of any namespace.
        var deadLetters = (await store.CountDeadLettersAsync(id)).Concat(await store.CountDeadLettersAsync(Guid.Empty));
        return namespaces.Find(id) is not { IsGlobal: true, IsDeleted: false } space ? new() : new()
        {
            Record = Placements.Shared(space.Record),
            IsCopying = space.Record.Standing.CopiesOwed > 0,
            DeadLetters = deadLetters.Sum(source => source.Count),
        };
    }
}
