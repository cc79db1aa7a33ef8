using Microsoft.Extensions.Logging;
using Sostenuto.Core.Branches;
using Sostenuto.Core.Schedules;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Receiving;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Search;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Replication.Failovers;

/// <summary>After a failover, has every parent and every schedule ask after the runs that it waits for.</summary>
internal sealed class Resumption(
    NamespaceRegistry namespaces,
    WorkflowRuns runs,
    MachineSteps<ScheduleMachine> schedules,
    Searches searches,
    Router router,
    ILogger logger)
{
    private const int PageSize = 256;
    private const int MostAtOnce = 8;

    public void Open() => router.Serve<ResumeRun>(Manner.Confirmed | Manner.Repeatable, ResumeHereAsync);

    public async Task ResumeAsync(Namespace space, CancellationToken stop)
    {
        await ResumeAsync(space, MachineKind.Schedule, query: "", stop);
        await ResumeAsync(space, MachineKind.Workflow, "ExecutionStatus = 'Running'", stop);
    }

    private async Task ResumeAsync(Namespace space, MachineKind kind, string query, CancellationToken stop)
    {
        var token = ByteString.Empty;
        do
        {
            (var hits, token) = await searches.WalkAsync(space, query, PageSize, token, kind);
            await Parallel.ForEachAsync(
                hits,
                new ParallelOptions { MaxDegreeOfParallelism = MostAtOnce, CancellationToken = stop },
                async (hit, _) => await router.CallAsync(
                    hit.WorkflowId,
                    new ResumeRun { Run = new RunAddress(space, hit.WorkflowId, hit.RunId).Name, Kind = (int)kind }));
        }
        while (!token.IsEmpty);
    }

    private async Task ResumeHereAsync(ResumeRun request)
    {
        var address = await namespaces.LocateAsync(request.Run);
        try
        {
            await (request.Kind == (int)MachineKind.Workflow
                ? runs.ApplyAsync(address, Takeover.AskAfterChildren)
                : schedules.ApplyAsync(address.Namespace, address.WorkflowId, (s, c) => Takeover.AskAfterRuns(s, c.Now)));
        }
        catch (Exception failure) when (!Processor.Passes(failure) && failure is not RefusalException { IsNotActive: true })
        {
            // It has been deleted, or is damaged, and must not keep the others waiting.
            StepFailures.Report(logger, address.RunId ?? default, failure);
        }
    }
}
