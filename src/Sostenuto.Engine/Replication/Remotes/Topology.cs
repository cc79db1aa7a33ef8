using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Remotes;

/// <summary>This cluster's identity and the other clusters that it knows, in memory.</summary>
internal sealed class Topology(IStore store, Router router) : IDisposable
{
    private readonly SemaphoreSlim _writing = new(1);
    private volatile TopologyRecord _record = new() { Name = ClusterIdentity.DefaultName, InitialFailoverVersion = 1 };
    private byte[]? _stored;

    public event Action? Changed;

    public string Id { get; } = $"{store.ClusterId}";

    public string Name => _record.Name;

    public long InitialFailoverVersion => _record.InitialFailoverVersion;

    public IReadOnlyList<RemoteCluster> Remotes => _record.Remotes;

    public RemoteCluster? Find(string name) => Remotes.FirstOrDefault(remote => remote.Name == name);

    /// <summary>The features that a remote cluster last said it can handle.</summary>
    public IReadOnlyCollection<string> FeaturesOf(string name) =>
        Find(name) is { } remote && _record.RemoteFeatures.TryGetValue(remote.Id, out var features) ? features.Names : [];

    public RemoteCluster Require(string name) => Find(name) ?? throw RefusalException.Unmet(
        $"Cluster {Name} knows no cluster '{Excerpt.Of(name)}'. Add it here with AddOrUpdateRemoteCluster.");

    /// <summary>Returns the cluster that calls, if it is known and means this one.</summary>
    public RemoteCluster Recognise(Parties? parties) => parties?.CalleeId != Id
        ? throw RefusalException.Unmet($"The address leads to cluster {Name}, {Id}, which is not the one that was added.")
        : Remotes.FirstOrDefault(remote => remote.Id == parties.CallerId) ?? throw RefusalException.Unmet(
            $"Cluster {Name} does not know the caller. Each cluster must add the other with AddOrUpdateRemoteCluster.");

    /// <summary>Brings memory into line with the store.</summary>
    public Task LoadAsync() => WriteAsync(_ => { });

    /// <exception cref="StartupException">Versions or other clusters depend on the identity that is stored.</exception>
    public Task AssumeAsync(ClusterIdentity identity, bool hasGlobalNamespaces) => WriteAsync(record =>
    {
        var asked = (identity.Name ?? record.Name, identity.InitialFailoverVersion ?? record.InitialFailoverVersion);
        if (asked != (record.Name, record.InitialFailoverVersion) && (hasGlobalNamespaces || record.Remotes.Count > 0))
        {
            throw new StartupException(
                $"The database is that of cluster {record.Name} with initial failover version {record.InitialFailoverVersion}. "
                + "Neither can change while it has remote clusters or global namespaces.");
        }

        (record.Name, record.InitialFailoverVersion) = asked;
    });

    /// <summary>Every node that answers knows of the change when this returns.</summary>
    public async Task WriteAsync(Action<TopologyRecord> change)
    {
        await _writing.WaitAsync();
        try
        {
            for (var isStored = false; !isStored;)
            {
                Remember(await store.Replication.ReadTopologyAsync());
                var record = _record.Clone();
                change(record);
                if (record.Equals(_record)) return;
                var data = record.ToByteArray();
                isStored = await store.Replication.WriteTopologyAsync(data, _stored);
                if (isStored) Remember(data);
            }
        }
        finally
        {
            _writing.Release();
        }

        await router.TellPeersAsync(new LookAgain());
    }

    public void Dispose() => _writing.Dispose();

    private void Remember(byte[]? data)
    {
        if (data is null || data.AsSpan().SequenceEqual(_stored)) return;
        (_record, _stored) = (TopologyRecord.Parser.ParseFrom(data), data);
        Changed?.Invoke();
    }
}
