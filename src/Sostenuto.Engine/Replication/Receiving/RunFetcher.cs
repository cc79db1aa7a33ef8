using System.Collections.Concurrent;
using Sostenuto.Core.Branches;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>Asks another cluster for a whole run, with the history that this one lacks.</summary>
internal sealed class RunFetcher(RemoteLinks links, NamespaceSync sync)
{
    // Each may hold a whole history. A cluster that does not answer takes no places from another.
    private const int MostAtOnce = 16;

    private readonly ConcurrentDictionary<string, SemaphoreSlim> _places = new();

    public async Task<RunImage?> FetchAsync(string source, WorkflowKey workflow, Guid? runId, Branch known)
    {
        var places = _places.GetOrAdd(source, _ => new(MostAtOnce));
        if (!await places.WaitAsync(RemoteLinks.UsualTimeout)) throw new RemoteUnavailableException($"Cluster {source} is slow.");
        try
        {
            return await FetchPagesAsync(source, workflow, runId, known);
        }
        finally
        {
            places.Release();
        }
    }

    private async Task<RunImage?> FetchPagesAsync(string source, WorkflowKey workflow, Guid? runId, Branch known)
    {
        var (history, knownEventId) = (new List<EventBatch>(), known.End().LastEventId);
        while (true)
        {
            var page = await links.CallAsync<FetchRunRequest, FetchRunResponse>(source, parties => new()
            {
                Parties = parties,
                NamespaceId = $"{workflow.NamespaceId}",
                WorkflowId = workflow.WorkflowId,
                Kind = (int)workflow.Kind,
                RunId = $"{runId}",
                Known = known,
                KnownEventId = knownEventId,
            });
            await sync.CatchUpAsync(source, workflow.NamespaceId, page.FailoverVersion);
            if (page is not { Image: { } image, Branch: { } branch }) return page.Image;
            if (history.Count > 0 && VersionHistory.Compare(known, branch) != Kinship.Known)
            {
                throw new RemoteUnavailableException($"Cluster {source} replaced the run while it was being read.");
            }

            history.AddRange(image.History);
            (known, knownEventId) = (branch, page.LastSentEventId);
            if (!image.IsWhole) continue;
            image.History.Clear();
            image.History.Add(history);
            return image;
        }
    }
}
