using Sostenuto.Core.Time;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Search;
using Sostenuto.Engine.Settings;

namespace Sostenuto.Engine.Replication.Placing;

/// <summary>Decides whether this cluster can take on a namespace that is new to it.</summary>
internal sealed class Newcomers(
    Topology topology, NamespaceRegistry namespaces, Searches searches, LiveSettings settings, TimeProvider clock)
{
    public async Task<ProposeNamespaceResponse> ConsiderAsync(ProposeNamespaceRequest request)
    {
        topology.Recognise(request.Parties);
        if (request.Record is not { Placement: not null } record) throw RefusalException.Invalid("record is not set.");
        foreach (var cluster in Placements.Members(record).Except([topology.Name])) topology.Require(cluster);
        if (namespaces.Find(Require.Uuid(record.Id, "record.id")) is { } earlier)
        {
            // It has missed the deletions since it was taken off, and would bring those runs back to life.
            throw RefusalException.Unmet(earlier.IsDeleted
                ? $"Cluster {topology.Name} is still deleting its earlier copy of namespace {record.Name}. Try again later."
                : $"Cluster {topology.Name} has an earlier copy of namespace {record.Name}. Delete it there first.");
        }

        await FindPlaceholderAsync(record);
        return new();
    }

    /// <summary>A local namespace of the same name gives way if it holds nothing, as a new cluster's default one does.</summary>
    public async Task MakeWayAsync(NamespaceRecord newcomer)
    {
        NamespaceRules.ValidateName(newcomer.Name, settings.Server.Limits);
        if (await FindPlaceholderAsync(newcomer) is not { } placeholder) return;
        try
        {
            await namespaces.WriteAsync(placeholder.Name, record =>
                record?.Id == placeholder.Record.Id ? NamespaceRules.Delete(record, Micros.Of(clock.GetUtcNow())) : null);
        }
        catch (RefusalException refusal) when (refusal.Code == RefusalCode.NotFound)
        {
            // The news has come by two ways at once.
        }
    }

    public RefusalException Clash(string name) => RefusalException.Unmet(
        $"Cluster {topology.Name} has another namespace named {name}, which is in use. Delete it there, or choose another name.");

    private async Task<Namespace?> FindPlaceholderAsync(NamespaceRecord newcomer)
    {
        if (namespaces.Find(newcomer.Name) is not { } other || other.Record.Id == newcomer.Id) return null;
        if (other.IsGlobal) throw Clash(other.Name);
        foreach (var kind in new[] { MachineKind.Workflow, MachineKind.Schedule })
        {
            var page = await searches.WalkAsync(other, query: "", pageSize: 1, ByteString.Empty, kind);
            if (page.Hits.Count > 0) throw Clash(other.Name);
        }

        return other;
    }
}
