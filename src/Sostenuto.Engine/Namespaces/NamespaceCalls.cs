using Sostenuto.Core.Time;
using Sostenuto.Engine.Replication.Failovers;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Settings;
using Temporalio.Api.ErrorDetails.V1;
using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Engine.Namespaces;

internal sealed class NamespaceCalls(
    NamespaceRegistry registry,
    Topology topology,
    NamespaceSync sync,
    Failover failover,
    LiveSettings settings,
    TimeProvider clock)
{
    private const int MostNamespaces = 10_000;
    private const int DefaultPageSize = 100;

    /// <summary>Registers the namespace unless it exists.</summary>
    public Task EnsureAsync(string name) =>
        registry.WriteAsync(
            name, existing => existing is null ? NamespaceRules.Create(new() { Namespace = name }, settings.Server) : null);

    public async Task<RegisterNamespaceResponse> RegisterAsync(RegisterNamespaceRequest request)
    {
        var record = new PlacementRules(topology, settings.Server.Limits)
            .Create(NamespaceRules.Create(request, settings.Server), request);
        if (record.Placement is not null && !Placements.Members(record).Contains(topology.Name))
        {
            throw RefusalException.Invalid($"Register the namespace on one of its own clusters. This one is {topology.Name}.");
        }

        if (registry.Find(record.Name) is null) await sync.ProposeAsync(before: null, record);
        var registered = await registry.WriteAsync(record.Name, existing =>
        {
            if (existing is not null)
            {
                throw new RefusalException(
                    RefusalCode.AlreadyExists,
                    $"Namespace \"{record.Name}\" already exists",
                    new NamespaceAlreadyExistsFailure());
            }

            if (registry.All.Count() < MostNamespaces) return record;
            throw RefusalException.Unmet($"The server has {MostNamespaces} namespaces, which is the limit.");
        });
        await sync.AnnounceAsync(registered, registered.Clusters);
        return new();
    }

    public async Task<UpdateNamespaceResponse> UpdateAsync(UpdateNamespaceRequest request)
    {
        var space = registry.Require(request.Namespace);
        var to = request.ReplicationConfig?.ActiveClusterName ?? "";
        var isFailover = to is not "" && (to != space.ActiveCluster || space.IsHandingOver);
        var changing = isFailover ? FailOverAsync(space, request) : ConfigureAsync(space, request);
        var updated = NamespaceDescription.Of(await changing);
        return new()
        {
            NamespaceInfo = updated.NamespaceInfo,
            Config = updated.Config,
            ReplicationConfig = updated.ReplicationConfig,
            FailoverVersion = updated.FailoverVersion,
            IsGlobalNamespace = updated.IsGlobalNamespace,
        };
    }

    public async Task<DeleteNamespaceResponse> DeleteAsync(DeleteNamespaceRequest request)
    {
        Require.NotNegative(request.NamespaceDeleteDelay, "namespace_delete_delay");
        var space = (request.Namespace, request.NamespaceId) switch
        {
            (var name, "") => registry.Require(name),
            ("", var id) => registry.Require(Require.Uuid(id, "namespace_id")),
            _ => throw RefusalException.Invalid("namespace and namespace_id cannot both be set."),
        };

        if (space.IsReplicated)
        {
            throw RefusalException.Unmet(
                $"Namespace {space.Name} is replicated among {string.Join(", ", space.Clusters)}. "
                + "Take this cluster or all the others off its clusters first.");
        }

        var purgeAt = Micros.Of(clock.GetUtcNow()) + Micros.Of(request.NamespaceDeleteDelay);
        var deleted = await registry.WriteAsync(space.Name, record => record?.Id == space.Record.Id
            ? NamespaceRules.Delete(record, purgeAt)
            : throw NamespaceRegistry.NotFound(space.Name));
        return new() { DeletedNamespace = deleted.Name };
    }

    public Task<DescribeNamespaceResponse> DescribeAsync(DescribeNamespaceRequest request)
    {
        if (request.Namespace.Length > 0 || request.Id.Length == 0)
        {
            var space = registry.Find(request.Namespace) ?? registry.Require(request.Namespace);
            return request.Id is "" || request.Id.Equals(space.Record.Id, StringComparison.OrdinalIgnoreCase)
                ? Task.FromResult(NamespaceDescription.Of(space))
                : throw RefusalException.Invalid($"id is not that of namespace {space.Name}. Set only one of the two.");
        }

        var id = Require.Uuid(request.Id, "id");
        return Task.FromResult(NamespaceDescription.Of(registry.Find(id) ?? registry.Require(id)));
    }

    /// <summary>The page token is the last name of the page before.</summary>
    public Task<ListNamespacesResponse> ListAsync(ListNamespacesRequest request)
    {
        var after = request.NextPageToken.ToStringUtf8();
        var pageSize = request.PageSize > 0 ? Math.Min(request.PageSize, settings.Server.Limits.ListPageSize) : DefaultPageSize;
        var found = registry.All
            .Where(space => string.CompareOrdinal(space.Name, after) > 0)
            .Where(space => !space.IsDeleted || request.NamespaceFilter?.IncludeDeleted == true)
            .Take(pageSize + 1)
            .ToList();
        return Task.FromResult(new ListNamespacesResponse
        {
            Namespaces = { found.Take(pageSize).Select(NamespaceDescription.Of) },
            NextPageToken = found.Count > pageSize ? ByteString.CopyFromUtf8(found[pageSize - 1].Name) : ByteString.Empty,
        });
    }

    private async Task<Namespace> ConfigureAsync(Namespace space, UpdateNamespaceRequest request)
    {
        await sync.ProposeAsync(space.Record, Configure(space.Record.Clone(), request));
        var updated = await registry.WriteAsync(
            space.Name, record => Configure(record ?? throw NamespaceRegistry.NotFound(space.Name), request));
        await sync.AnnounceAsync(updated, updated.Clusters.Union(space.Clusters));
        return updated;
    }

    private Task<Namespace> FailOverAsync(Namespace space, UpdateNamespaceRequest request)
    {
        if (!Configure(space.Record.Clone(), request).Equals(space.Record))
        {
            throw RefusalException.Invalid("A failover cannot be combined with another change to the namespace.");
        }

        var isGraceful = request.ReplicationConfig.State == ReplicationState.Handover;
        return failover.RunAsync(space, request.ReplicationConfig.ActiveClusterName, isGraceful ? Failover.UsualTimeout : 0);
    }

    private NamespaceRecord Configure(NamespaceRecord record, UpdateNamespaceRequest request)
    {
        var limits = settings.Server.Limits;
        return new PlacementRules(topology, limits).Update(NamespaceRules.Update(record, request, limits), request);
    }
}
