using System.Collections.Immutable;
using Sostenuto.Core.Tasks;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;
using Temporalio.Api.Common.V1;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Engine.Namespaces;

/// <summary>Every namespace, in memory, because every call names one.</summary>
internal sealed class NamespaceRegistry(IStore store, LiveSettings settings) : IDisposable
{
    private readonly SemaphoreSlim _writing = new(1);
    private readonly Dictionary<Guid, byte[]> _stored = [];
    private volatile Snapshot _known = new(ImmutableSortedDictionary.Create<string, Namespace>(StringComparer.Ordinal), []);
    private bool _inDoubt;

    /// <summary>Raised with the id of a namespace that has been stored or forgotten.</summary>
    public event Action<Guid>? Changed;

    /// <summary>In the order of their names, and including those that are deleted but not yet purged.</summary>
    public IEnumerable<Namespace> All => _known.ByName.Values;

    public async Task LoadAsync()
    {
        foreach (var stored in await store.ReadNamespacesAsync()) Remember(stored);
        _inDoubt = false;
    }

    public Namespace? Find(string name) => _known.ByName.GetValueOrDefault(name);

    public Namespace? Find(Guid id) => _known.ById.GetValueOrDefault(id);

    public bool IsLive(Guid id) => Find(id) is { IsDeleted: false };

    public Namespace Require(string name) =>
        Find(Core.Requests.Require.Name(name, "namespace", settings.Server.Limits)) is { IsDeleted: false } space
            ? space
            : throw NotFound(name);

    public Namespace Require(Guid id) => Find(id) is { IsDeleted: false } space ? space : throw NotFound(id.ToString());

    /// <summary>A namespace in which new workflows may start.</summary>
    public Namespace RequireActive(string name) =>
        Require(name) is { Record.Deprecated: false } space ? space : throw new RefusalException(
            RefusalCode.FailedPrecondition,
            $"Namespace {name} is deprecated, so no workflow can start in it.",
            new NamespaceInvalidStateFailure
            {
                Namespace = name,
                State = NamespaceState.Deprecated,
                AllowedStates = { NamespaceState.Registered },
            });

    public RunAddress Locate(string name, WorkflowExecution? execution) =>
        RunAddress.Of(Require(name), execution?.WorkflowId, execution?.RunId);

    /// <summary>A token knows its namespace, so the request need not name it. If it does, the two must agree.</summary>
    public (RunAddress Address, TaskClaim Claim) Locate(string name, ByteString token, TaskToken.Types.Purpose purpose)
    {
        var claim = TaskTokens.Read(token, purpose);
        var space = name.Length > 0 ? Require(name) : Require(claim.Workflow.NamespaceId);
        if (space.Id != claim.Workflow.NamespaceId)
        {
            throw RefusalException.Invalid($"task_token does not belong to namespace {name}.");
        }

        var workflowId = Core.Requests.Require.Name(claim.Workflow.WorkflowId, "The workflow id in task_token", space.Limits);
        return (new(space, workflowId, claim.RunId), claim);
    }

    /// <summary>
    /// Stores what <paramref name="change"/> makes of the namespace, which it gets as null if there is none. Null stores nothing.
    /// </summary>
    public async Task<Namespace> WriteAsync(string name, Func<NamespaceRecord?, NamespaceRecord?> change)
    {
        await _writing.WaitAsync();
        try
        {
            // A write that reported failure may have gone through, and must not be repeated under another id.
            if (_inDoubt) await LoadAsync();
            if (Find(name) is { IsDeleted: true }) throw NotFound(name);
            if (change(Find(name)?.Record.Clone()) is not { } record) return Require(name);

            _inDoubt = true;
            var (id, data) = (Guid.Parse(record.Id), record.ToByteArray());
            if (!await store.WriteNamespaceAsync(id, record.Name, data, _stored.GetValueOrDefault(id)))
            {
                throw new RefusalException(RefusalCode.Unavailable, "Another server has changed the namespace. Try again.");
            }

            _inDoubt = false;
            return Remember(data);
        }
        finally
        {
            _writing.Release();
        }
    }

    /// <summary>For a deleted namespace whose last row is gone.</summary>
    public async Task ForgetAsync(Namespace space)
    {
        await _writing.WaitAsync();
        _known = new(_known.ByName.Remove(space.Name), _known.ById.Remove(space.Id));
        _writing.Release();
        Changed?.Invoke(space.Id);
    }

    public void Dispose() => _writing.Dispose();

    public static RefusalException NotFound(string name) =>
        new(RefusalCode.NotFound, $"Namespace {name} is not found.", new NamespaceNotFoundFailure { Namespace = name });

    private Namespace Remember(byte[] stored)
    {
        var space = new Namespace(NamespaceRecord.Parser.ParseFrom(stored), settings);
        _stored[space.Id] = stored;
        var byName = Find(space.Id) is { } before ? _known.ByName.Remove(before.Name) : _known.ByName;
        _known = new(byName.SetItem(space.Name, space), _known.ById.SetItem(space.Id, space));
        Changed?.Invoke(space.Id);
        return space;
    }

    private sealed record Snapshot(
        ImmutableSortedDictionary<string, Namespace> ByName, ImmutableDictionary<Guid, Namespace> ById);
}
