using Sostenuto.Core.Time;
using Sostenuto.Engine.Settings;
using Temporalio.Api.ErrorDetails.V1;
using Temporalio.Api.OperatorService.V1;

namespace Sostenuto.Engine.Namespaces;

internal sealed class NamespaceCalls(NamespaceRegistry registry, LiveSettings settings, TimeProvider clock)
{
    private const int MostNamespaces = 10_000;
    private const int DefaultPageSize = 100;

    /// <summary>Registers the namespace unless it exists.</summary>
    public Task EnsureAsync(string name) =>
        registry.WriteAsync(
            name, existing => existing is null ? NamespaceRules.Create(new() { Namespace = name }, settings.Server) : null);

    public async Task<RegisterNamespaceResponse> RegisterAsync(RegisterNamespaceRequest request)
    {
        var record = NamespaceRules.Create(request, settings.Server);
        await registry.WriteAsync(record.Name, existing =>
        {
            if (existing is not null)
            {
                throw new RefusalException(
                    RefusalCode.AlreadyExists, "Namespace already exists.", new NamespaceAlreadyExistsFailure());
            }

            if (registry.All.Count() < MostNamespaces) return record;
            throw new RefusalException(
                RefusalCode.FailedPrecondition, $"The server has {MostNamespaces} namespaces, which is the limit.");
        });
        return new();
    }

    public async Task<UpdateNamespaceResponse> UpdateAsync(UpdateNamespaceRequest request)
    {
        var limits = settings.Server.Limits;
        var name = Require.Name(request.Namespace, "namespace", limits);
        var updated = Describe(await registry.WriteAsync(
            name, record => NamespaceRules.Update(record ?? throw NamespaceRegistry.NotFound(name), request, limits)));
        return new()
        {
            NamespaceInfo = updated.NamespaceInfo,
            Config = updated.Config,
            ReplicationConfig = updated.ReplicationConfig,
            FailoverVersion = updated.FailoverVersion,
        };
    }

    /// <summary>The namespace is renamed, so that its name is free at once. Its rows go later, a few at a time.</summary>
    public async Task<DeleteNamespaceResponse> DeleteAsync(DeleteNamespaceRequest request)
    {
        Require.NotNegative(request.NamespaceDeleteDelay, "namespace_delete_delay");
        var space = (request.Namespace, request.NamespaceId) switch
        {
            (var name, "") => registry.Require(name),
            ("", var id) when Guid.TryParse(id, out var parsed) => registry.Require(parsed),
            ("", _) => throw RefusalException.Invalid("namespace_id is not a UUID."),
            _ => throw RefusalException.Invalid("namespace and namespace_id cannot both be set."),
        };

        var deleted = await registry.WriteAsync(space.Name, record => record?.Id == space.Record.Id
            ? new(record)
            {
                Name = $"{space.Name}-deleted-{space.Record.Id[..8]}",
                PurgeAt = Micros.Of(clock.GetUtcNow()) + Micros.Of(request.NamespaceDeleteDelay),
            }
            : throw NamespaceRegistry.NotFound(space.Name));
        return new() { DeletedNamespace = deleted.Name };
    }

    public Task<DescribeNamespaceResponse> DescribeAsync(DescribeNamespaceRequest request)
    {
        if (request.Namespace.Length > 0 || request.Id.Length == 0)
        {
            return Task.FromResult(Describe(registry.Find(request.Namespace) ?? registry.Require(request.Namespace)));
        }

        return Guid.TryParse(request.Id, out var id)
            ? Task.FromResult(Describe(registry.Find(id) ?? registry.Require(id)))
            : throw RefusalException.Invalid("id is not a UUID.");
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
            Namespaces = { found.Take(pageSize).Select(Describe) },
            NextPageToken = found.Count > pageSize ? ByteString.CopyFromUtf8(found[pageSize - 1].Name) : ByteString.Empty,
        });
    }

    private static DescribeNamespaceResponse Describe(Namespace space) => new()
    {
        NamespaceInfo = new()
        {
            Id = space.Record.Id,
            Name = space.Name,
            State = space.IsDeleted ? NamespaceState.Deleted
                : space.Record.Deprecated ? NamespaceState.Deprecated : NamespaceState.Registered,
            Description = space.Record.Description,
            OwnerEmail = space.Record.OwnerEmail,
            Data = { space.Record.Data },
            // Workers change their behaviour on each of these, so only what works is advertised.
            Capabilities = new()
            {
                EagerWorkflowStart = true,
                SyncUpdate = true,
                AsyncUpdate = true,
                WorkerPollCompleteOnShutdown = space.Settings.CancelPollsOnWorkerShutdown,
                PollerAutoscaling = space.Settings.Autoscaler.Enabled,
                PollerAutoscalingAutoEnroll = space.Settings is { Autoscaler.Enabled: true, EnrolsInAutoscaling: true },
            },
            SupportsSchedules = true,
            Limits = new() { BlobSizeLimitError = space.Limits.PayloadBytes, MemoSizeLimitError = space.Limits.MemoBytes },
        },
        Config = new()
        {
            WorkflowExecutionRetentionTtl = Micros.ToDuration(space.Record.RetentionMicros),
            BadBinaries = new(),
            HistoryArchivalState = ArchivalState.Disabled,
            VisibilityArchivalState = ArchivalState.Disabled,
        },
        ReplicationConfig = new()
        {
            ActiveClusterName = NamespaceRules.ClusterName,
            Clusters =
            {
                new Temporalio.Api.Replication.V1.ClusterReplicationConfig { ClusterName = NamespaceRules.ClusterName },
            },
            State = ReplicationState.Normal,
        },
        FailoverVersion = space.FailoverVersion,
    };
}
