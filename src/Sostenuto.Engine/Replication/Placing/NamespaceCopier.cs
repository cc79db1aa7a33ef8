using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Receiving;
using Sostenuto.Engine.Replication.Remotes;

namespace Sostenuto.Engine.Replication.Placing;

/// <summary>
/// Copies the runs and schedules that a namespace had before this cluster joined it. Whatever changes meanwhile comes as tasks.
/// A copy that is cut short begins again, and passes over what it has.
/// </summary>
internal sealed class NamespaceCopier(Topology topology, RemoteLinks links, Processor processor)
{
    private const int MostAtOnce = 16;

    /// <summary>If a failover has been forced on it meanwhile, it needs what each of the others has.</summary>
    public async Task CopyAsync(Namespace space, CancellationToken stop)
    {
        var sources = space.ActiveCluster == topology.Name ? space.Clusters : [space.ActiveCluster];
        foreach (var source in sources.Except([topology.Name]))
        {
            await CopyAsync(space, source, MachineKind.Workflow, stop);
            await CopyAsync(space, source, MachineKind.Schedule, stop);
        }
    }

    private async Task CopyAsync(Namespace space, string source, MachineKind kind, CancellationToken stop)
    {
        var (record, token) = (Placements.Shared(space.Record), ByteString.Empty);
        do
        {
            var page = await links.CallAsync<FetchRunIdsRequest, FetchRunIdsResponse>(
                source, parties => new() { Parties = parties, Record = record, Kind = (int)kind, PageToken = token }, stop: stop);
            await Parallel.ForEachAsync(
                page.Tasks,
                new ParallelOptions { MaxDegreeOfParallelism = MostAtOnce, CancellationToken = stop },
                async (task, stop) => await processor.ProcessAsync(source, task, stop));
            token = page.NextPageToken;
        }
        while (!token.IsEmpty);
    }
}
