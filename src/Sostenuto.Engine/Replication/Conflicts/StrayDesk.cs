using Microsoft.Extensions.Logging;
using Sostenuto.Core.Branches;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Receiving;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Replication.Conflicts;

/// <summary>Takes strays, from this cluster or another, to their workflow.</summary>
internal sealed class StrayDesk(
    Topology topology, NamespaceRegistry namespaces, WorkflowRuns runs, HistoryReader history, Router router, ILogger logger)
{
    public void Open() => router.Serve<ReapplyRequest, ReapplyResponse>(
        Manner.Confirmed | Manner.Repeatable, (request, _) => ReapplyHereAsync(request));

    public Task<ReapplyResponse> ReapplyAsync(ReapplyRequest request)
    {
        topology.Recognise(request.Parties);
        return router.CallAsync<ReapplyRequest, ReapplyResponse>(request.WorkflowId, request);
    }

    private async Task<ReapplyResponse> ReapplyHereAsync(ReapplyRequest request)
    {
        var space = await namespaces.RequireGlobalAsync(Require.Uuid(request.NamespaceId, "namespace_id"));
        using var visit = runs.Visit(space, request.WorkflowId);
        using var turn = await visit.TakeTurnAsync();
        turn.Namespace.RequireActive();
        var current = await turn.RequireAsync(runId: null);
        var reapplication = new Reapplication(current.Run, request.Strays);
        await new RunShelf(turn, current, history).AnswerAsync(reapplication.Plan(space.Limits));
        if (reapplication.Undeliverable is > 0 and var count)
        {
            var cause = $"Its status is {current.Run.Status}.";
            logger.StraysDropped(count, Printable.Of(request.WorkflowId), cause);
        }

        reapplication.Apply(() => turn.Begin(current).Core, () => turn.BeginNewRun().Core);
        await turn.CommitAsync();
        return reapplication.MustRepeat
            ? throw new RefusalException(RefusalCode.Unavailable, "An update among them still waits for a worker.")
            : new();
    }
}
