using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Receiving;
using Sostenuto.Engine.Replication.Remotes;

namespace Sostenuto.Engine.Replication.Placing;

/// <summary>
/// Copies the runs and schedules of which this cluster may have had no tasks. Whatever changes meanwhile comes as tasks.
/// After a restart it begins again, and passes over what it has.
/// </summary>
internal sealed class NamespaceCopier(Topology topology, RemoteLinks links, Processor processor, ILogger logger)
{
    private const int MostAtOnce = 16;
    private static readonly TimeSpan RetryPause = TimeSpan.FromSeconds(1);

    /// <summary>The active cluster has all that counts. If that is this one, each of the others may have something.</summary>
    public List<string> SourcesOf(Namespace space) => !space.IsReplicated
        ? []
        : [.. (space.ActiveCluster == topology.Name ? space.Clusters : [space.ActiveCluster]).Except([topology.Name])];

    /// <summary>From all sources side by side, so that one which is dead holds up no other.</summary>
    public Task CopyAsync(Namespace space, CancellationToken stop) => Task.WhenAll(SourcesOf(space).Select(async source =>
    {
        await CopyAsync(space, source, MachineKind.Workflow, stop);
        await CopyAsync(space, source, MachineKind.Schedule, stop);
    }));

    private async Task CopyAsync(Namespace space, string source, MachineKind kind, CancellationToken stop)
    {
        var request = new FetchRunIdsRequest { Record = Placements.Shared(space.Record), Kind = (int)kind };
        for (var isFailing = false; ;)
        {
            try
            {
                request.PageToken = await CopyPageAsync(source, request, stop);
                if (request.PageToken.IsEmpty) return;
                isFailing = false;
            }
            catch (Exception failure) when (Processor.Passes(failure) && !stop.IsCancellationRequested)
            {
                if (!isFailing) logger.ChoreFailed($"The copy from {source}", space.Id, Printable.Of(failure.Message));
                isFailing = true;
                await Task.Delay(RetryPause, stop);
            }
        }
    }

    private async Task<ByteString> CopyPageAsync(string source, FetchRunIdsRequest request, CancellationToken stop)
    {
        var page = await links.CallAsync<FetchRunIdsRequest, FetchRunIdsResponse>(
            source, parties => new(request) { Parties = parties }, stop: stop);
        await Parallel.ForEachAsync(
            page.Tasks,
            new ParallelOptions { MaxDegreeOfParallelism = MostAtOnce, CancellationToken = stop },
            async (task, stop) => await processor.ProcessAsync(source, task, stop));
        return page.NextPageToken;
    }
}
