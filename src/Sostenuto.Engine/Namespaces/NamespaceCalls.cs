using Sostenuto.Core.Time;
using Sostenuto.Engine.Settings;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Engine.Namespaces;

internal sealed class NamespaceCalls(NamespaceRegistry registry, EngineSettings settings)
{
    private const int MostNamespaces = 10_000;
    private const int DefaultPageSize = 100;
    private const int LargestPageSize = 1_000;

    /// <summary>Registers the namespace unless it exists.</summary>
    public Task EnsureAsync(string name) =>
        registry.WriteAsync(
            name, existing => existing is null ? NamespaceRules.Create(new() { Namespace = name }, settings.Limits) : null);

    public async Task<RegisterNamespaceResponse> RegisterAsync(RegisterNamespaceRequest request)
    {
        var record = NamespaceRules.Create(request, settings.Limits);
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
        var name = Require.Name(request.Namespace, "namespace", settings.Limits);
        var updated = Describe(await registry.WriteAsync(
            name, record => NamespaceRules.Update(record ?? throw NamespaceRegistry.NotFound(name), request)));
        return new()
        {
            NamespaceInfo = updated.NamespaceInfo,
            Config = updated.Config,
            ReplicationConfig = updated.ReplicationConfig,
            FailoverVersion = updated.FailoverVersion,
        };
    }

    public Task<DescribeNamespaceResponse> DescribeAsync(DescribeNamespaceRequest request)
    {
        if (request.Namespace.Length > 0 || request.Id.Length == 0)
        {
            return Task.FromResult(Describe(registry.Require(request.Namespace)));
        }
        return Guid.TryParse(request.Id, out var id)
            ? Task.FromResult(Describe(registry.Require(id)))
            : throw RefusalException.Invalid("id is not a UUID.");
    }

    /// <summary>The page token is the last name of the page before.</summary>
    public Task<ListNamespacesResponse> ListAsync(ListNamespacesRequest request)
    {
        var after = request.NextPageToken.ToStringUtf8();
        var pageSize = request.PageSize > 0 ? Math.Min(request.PageSize, LargestPageSize) : DefaultPageSize;
        var found = registry.All.Where(space => string.CompareOrdinal(space.Name, after) > 0).Take(pageSize + 1).ToList();
        return Task.FromResult(new ListNamespacesResponse
        {
            Namespaces = { found.Take(pageSize).Select(Describe) },
            NextPageToken = found.Count > pageSize ? ByteString.CopyFromUtf8(found[pageSize - 1].Name) : ByteString.Empty,
        });
    }

    private DescribeNamespaceResponse Describe(Namespace space) => new()
    {
        NamespaceInfo = new()
        {
            Id = space.Record.Id,
            Name = space.Name,
            State = space.Record.Deprecated ? NamespaceState.Deprecated : NamespaceState.Registered,
            Description = space.Record.Description,
            OwnerEmail = space.Record.OwnerEmail,
            Data = { space.Record.Data },
            // Workers change their behaviour on each of these, so only what works is advertised.
            Capabilities = new()
            {
                EagerWorkflowStart = true,
                WorkerPollCompleteOnShutdown = settings.CancelPollsOnWorkerShutdown,
            },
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
