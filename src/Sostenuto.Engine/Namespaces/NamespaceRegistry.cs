using System.Collections.Immutable;
using Sostenuto.Engine.Features;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Settings;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Wakeups;
using Temporalio.Api.ErrorDetails.V1;

namespace Sostenuto.Engine.Namespaces;

/// <summary>Every namespace, in memory, because every call names one.</summary>
internal sealed class NamespaceRegistry(
    IStore store, Router router, Topology topology, FeatureDirectory features, LiveSettings settings) : IDisposable
{
    private readonly SemaphoreSlim _writing = new(1);
    private readonly Dictionary<Guid, byte[]> _stored = [];
    private volatile Snapshot _known = new(ImmutableSortedDictionary.Create<string, Namespace>(StringComparer.Ordinal), []);
    private bool _inDoubt;

    /// <summary>Raised with the id of a namespace that has been stored or forgotten.</summary>
    public event Action<Guid>? Changed;

    /// <summary>Raised after <see cref="Changed"/> when a namespace has become active here, or has ceased to be.</summary>
    public event Action<Namespace>? FailedOver;

    /// <summary>Flashes after every change.</summary>
    public Beacon News { get; } = new();

    /// <summary>In the order of their names, and including those that are deleted but not yet purged.</summary>
    public IEnumerable<Namespace> All => _known.ByName.Values;

    /// <summary>Brings memory into line with the store, for the clusters that namespaces name too.</summary>
    public async Task LoadAsync()
    {
        await topology.LoadAsync();
        await _writing.WaitAsync();
        try
        {
            await ReadAsync();
        }
        finally
        {
            _writing.Release();
        }
    }

    public Namespace? Find(string name) => _known.ByName.GetValueOrDefault(name);

    public Namespace? Find(Guid id) => _known.ById.GetValueOrDefault(id);

    /// <summary>The namespace as it is now. One that has been deleted keeps the name that its caller knows.</summary>
    public Namespace Latest(Namespace space) => Find(space.Id) is { IsDeleted: false } latest ? latest : space;

    public bool IsLive(Guid id) => Find(id) is { IsDeleted: false };

    public Namespace Require(string name) =>
        Find(Core.Requests.Require.Name(name, "namespace", settings.Server.Limits)) is { IsDeleted: false } space
            ? space
            : throw NotFound(name);

    public Namespace Require(Guid id) => Find(id) is { IsDeleted: false } space ? space : throw NotFound(id.ToString());

    /// <summary>
    /// For work that is given up if its namespace is not found. Another node may have registered that a moment ago.
    /// </summary>
    public async ValueTask<Namespace> RequireKnownAsync(Guid id)
    {
        if (Find(id) is null) await router.LookAgainAsync();
        return Require(id);
    }

    /// <summary>For another cluster, to which a local namespace does not exist.</summary>
    public async ValueTask<Namespace> RequireGlobalAsync(Guid id)
    {
        if (Find(id) is not { IsGlobal: true }) await router.LookAgainAsync();
        return Require(id) is { IsGlobal: true } space ? space : throw NotFound($"{id}");
    }

    /// <summary>A namespace in which new workflows may start.</summary>
    public Namespace RequireStartable(string name) =>
        Require(name) is { Record.Deprecated: false } space ? space : throw new RefusalException(
            RefusalCode.FailedPrecondition,
            $"Namespace {name} is deprecated, so no workflow can start in it.",
            new NamespaceInvalidStateFailure
            {
                Namespace = name,
                State = NamespaceState.Deprecated,
                AllowedStates = { NamespaceState.Registered },
            });

    /// <summary>
    /// Stores what <paramref name="change"/> makes of the namespace, which it gets as null if there is none. Null stores nothing.
    /// Every node that answers knows of the change when this returns.
    /// </summary>
    public async Task<Namespace> WriteAsync(string name, Func<NamespaceRecord?, NamespaceRecord?> change)
    {
        Namespace? written = null;
        await _writing.WaitAsync();
        try
        {
            while (written is null)
            {
                // A write that reported failure may have gone through, and must not be repeated under another id.
                if (_inDoubt || !router.IsAlone) await ReadAsync();
                if (Find(name) is { IsDeleted: true }) throw NotFound(name);
                if (change(Find(name)?.Record.Clone()) is not { } record) return Require(name);
                NamespaceConfig.Stamp(Find(name)?.Record, record, topology.Name);
                written = await TryWriteAsync(record);
            }
        }
        finally
        {
            _writing.Release();
        }

        await router.TellPeersAsync(new LookAgain());
        return written;
    }

    /// <summary>For a deleted namespace whose last row is gone.</summary>
    public async Task ForgetAsync(Namespace space)
    {
        await _writing.WaitAsync();
        Forget(space);
        _writing.Release();
    }

    public void Dispose() => _writing.Dispose();

    public static RefusalException NotFound(string name) =>
        new(RefusalCode.NotFound, $"Namespace {name} is not found.", new NamespaceNotFoundFailure { Namespace = name });

    /// <summary>Returns null if another node has come first.</summary>
    private async Task<Namespace?> TryWriteAsync(NamespaceRecord record)
    {
        var (id, data) = (Guid.Parse(record.Id), record.ToByteArray());
        if (Find(record.Name) is { } other && other.Id != id)
        {
            throw new RefusalException(RefusalCode.AlreadyExists, $"The name {record.Name} belongs to another namespace.");
        }

        _inDoubt = true;
        if (!await store.WriteNamespaceAsync(id, record.Name, data, _stored.GetValueOrDefault(id))) return null;
        _inDoubt = false;
        return Remember(record, data);
    }

    private async Task ReadAsync()
    {
        var gone = _known.ById.Keys.ToHashSet();
        foreach (var data in await store.ReadNamespacesAsync())
        {
            var record = NamespaceRecord.Parser.ParseFrom(data);
            var id = Guid.Parse(record.Id);
            gone.Remove(id);
            if (!data.AsSpan().SequenceEqual(_stored.GetValueOrDefault(id))) Remember(record, data);
        }

        foreach (var id in gone) Forget(_known.ById[id]);
        _inDoubt = false;
    }

    private Namespace Remember(NamespaceRecord record, byte[] data)
    {
        var space = new Namespace(record, settings, topology, features);
        var wasActive = Find(space.Id)?.IsActive;
        _stored[space.Id] = data;
        _known = new(NamesWithout(space.Id).SetItem(space.Name, space), _known.ById.SetItem(space.Id, space));
        Changed?.Invoke(space.Id);
        if (wasActive == !space.IsActive) FailedOver?.Invoke(space);
        News.Flash();
        return space;
    }

    private void Forget(Namespace space)
    {
        _stored.Remove(space.Id);
        _known = new(NamesWithout(space.Id), _known.ById.Remove(space.Id));
        Changed?.Invoke(space.Id);
        News.Flash();
    }

    /// <summary>By now, the name that a deleted namespace had may be that of a new one.</summary>
    private ImmutableSortedDictionary<string, Namespace> NamesWithout(Guid id) =>
        Find(id) is { } before && Find(before.Name) == before ? _known.ByName.Remove(before.Name) : _known.ByName;

    private sealed record Snapshot(
        ImmutableSortedDictionary<string, Namespace> ByName, ImmutableDictionary<Guid, Namespace> ById);
}
