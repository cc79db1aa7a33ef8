using Sostenuto.Core.Branches;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Placing;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Search;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Sending;

/// <summary>
/// Gives another cluster whole runs, to fill a gap or to copy a namespace. It reads the store and takes no turn, because two
/// clusters may each be asking the other while they hold the turn of one workflow.
/// </summary>
internal sealed class RunCalls(
    Topology topology,
    NamespaceRegistry namespaces,
    NamespaceSync sync,
    Feeds feeds,
    Drains drains,
    Searches searches,
    IStore store)
{
    private const int EnoughBytesPerPage = 1024 * 1024;
    private const int IdsPerPage = 256;

    public async Task<FetchRunResponse> FetchAsync(FetchRunRequest request)
    {
        feeds.Require(topology.Recognise(request.Parties).Id).CountResend();
        var space = await namespaces.RequireGlobalAsync(Require.Uuid(request.NamespaceId, "namespace_id"));
        var key = new WorkflowKey(space.Id, request.WorkflowId, (MachineKind)request.Kind);
        var response = await ReadAsync(key, request);
        response.FailoverVersion = Math.Max(space.FailoverVersion, response.Branch?.End().Version ?? 0);
        return response;
    }

    public async Task<FetchRunIdsResponse> FetchIdsAsync(FetchRunIdsRequest request, Caller caller)
    {
        var remote = topology.Recognise(request.Parties);
        if (await sync.MergeAsync(request.Record) is not { } space || !space.IsSharedWith(remote.Name))
        {
            throw RefusalException.Unmet($"Cluster {topology.Name} does not share the namespace with {remote.Name}.");
        }

        // A step that has no task for the caller must be in the store before the walk begins.
        if (request.PageToken.IsEmpty && !await drains.DrainAsync(space, to: null, caller.Patience))
        {
            throw new RefusalException(RefusalCode.Unavailable, "The steps in progress have not ended.");
        }

        var kind = (MachineKind)request.Kind;
        var page = await searches.WalkAsync(space, query: "", IdsPerPage, request.PageToken, kind);
        return new()
        {
            Tasks = { page.Hits.Select(TaskOf) },
            NextPageToken = page.NextPageToken,
        };

        ReplicationTask TaskOf(SearchHit hit)
        {
            var task = OutgoingTask.Begin(space, new(space.Id, hit.WorkflowId, kind), 0);
            task.Runs.Add(new RunImage { RunId = $"{hit.RunId}" });
            return task;
        }
    }

    private static Branch BranchOf(StoredRun? run) => VersionHistory.Of(run is null ? null : RunHead.Parser.ParseFrom(run.Head));

    private async Task<FetchRunResponse> ReadAsync(WorkflowKey key, FetchRunRequest request)
    {
        if (request.RunId is "")
        {
            var current = await store.ReadCurrentRunAsync(key);
            return new() { Image = current is null ? null : new() { RunId = $"{current.RunId}" } };
        }

        if (await store.ReadRunAsync(key, Require.Uuid(request.RunId, "run_id")) is not { } run) return new();
        return key.Kind == MachineKind.Workflow
            ? await ReadPageAsync(key, run, request.Known ?? new(), request.KnownEventId)
            : new() { Image = StoredImages.Whole(run) };
    }

    private async Task<FetchRunResponse> ReadPageAsync(WorkflowKey key, StoredRun run, Branch known, long knownEventId)
    {
        var branch = BranchOf(run);
        var (sent, last) = (Math.Min(VersionHistory.Fork(branch, known).LastEventId, knownEventId), branch.End().LastEventId);
        IReadOnlyList<HistoryBatch> batches = [];
        if (sent < last)
        {
            batches = await store.ReadHistoryAsync(run.RunId, sent + 1, last, EnoughBytesPerPage);
            if (VersionHistory.Compare(branch, BranchOf(await store.ReadRunAsync(key, run.RunId))) != Kinship.Known)
            {
                throw new RefusalException(RefusalCode.Unavailable, "The run was replaced while it was being read.");
            }

            sent = batches is [var first, ..] && first.FirstEventId == sent + 1
                ? batches[^1].Events()[^1].EventId
                : throw new InvalidDataException($"Event {sent + 1} of run {run.RunId} is missing from the store.");
        }

        var image = sent < last ? new() : StoredImages.Whole(run);
        image.History.Add(batches.Select(StoredImages.Of));
        return new() { Image = image, Branch = branch, LastSentEventId = sent };
    }
}
