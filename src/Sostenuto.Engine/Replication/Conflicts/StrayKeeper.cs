using System.Diagnostics.CodeAnalysis;
using Microsoft.Extensions.Logging;
using Sostenuto.Core.Branches;
using Sostenuto.Core.Time;
using Sostenuto.Engine.Histories;
using Sostenuto.Engine.Machines;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Replication.Remotes;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;

namespace Sostenuto.Engine.Replication.Conflicts;

/// <summary>Stores what was acknowledged on a branch that has lost, and takes it to whichever cluster is active.</summary>
[SuppressMessage(
    "Design", "CA1001", Justification = "A SemaphoreSlim holds nothing to dispose unless its wait handle is asked for.")]
internal sealed class StrayKeeper(
    MachineSteps<StrayMachine> machines,
    HistoryReader history,
    RemoteLinks links,
    Router router,
    TimeProvider clock,
    ILogger logger)
{
    // A call to a cluster that has gone silent is long, and holds one of the places that all wake-ups share.
    private static readonly TimeSpan LongestQueueing = TimeSpan.FromMilliseconds(100);

    private readonly SemaphoreSlim _remoteCalls = new(32);

    public Task KeepAsync(Namespace space, string workflowId, IReadOnlyList<Stray> strays) => strays.Count == 0
        ? Task.CompletedTask
        : machines.ApplyAsync(space, workflowId, (machine, context) => machine.Add(strays, context.Now), creates: true);

    /// <summary>For a run that is about to be ended in favour of another. Its own cluster may never return to do this.</summary>
    public async Task SalvageAsync(Namespace space, LoadedRun loser) =>
        await KeepAsync(space, loser.Run.Workflow.WorkflowId, [.. Salvage.From(loser.Run, await history.ReadAllAsync(loser))]);

    /// <summary>Returns the wake-up that is stored afterwards.</summary>
    public async Task<long> WakeAsync(Namespace space, string workflowId)
    {
        var (seen, now) = (await machines.ReadAsync(space, workflowId), Micros.Of(clock.GetUtcNow()));
        if (seen.WakeAt > now) return seen.WakeAt;
        var (oldest, isDone) = (seen.Oldest(), true);
        try
        {
            await SendAsync(space, new()
            {
                NamespaceId = space.Record.Id,
                WorkflowId = workflowId,
                Strays = { oldest.Select(entry => entry.Stray) },
            });
        }
        catch (Exception failure)
        {
            // The active cluster may be away, or not have the workflow yet. After the retention it never will.
            isDone = failure is RefusalException { Code: RefusalCode.NotFound or RefusalCode.InvalidArgument }
                && now > seen.CreatedAt + space.Record.RetentionMicros;
            if (isDone) logger.StraysDropped(oldest.Count, Printable.Of(workflowId), Printable.Of(failure.Message));
        }

        var after = await machines.ApplyAsync(space, workflowId, (machine, context) =>
        {
            if (machine.Id != seen.Id) return;
            if (isDone) machine.Remove(oldest.Select(entry => entry.Number), context.Now);
            else machine.PutOff(context.Now);
        });
        return after.WakeAt;
    }

    private async Task<ReapplyResponse> SendAsync(Namespace space, ReapplyRequest request)
    {
        if (space.IsActive || space.IsHandingOver)
        {
            return await router.CallAsync<ReapplyRequest, ReapplyResponse>(request.WorkflowId, request);
        }

        if (!await _remoteCalls.WaitAsync(LongestQueueing)) throw new RemoteUnavailableException("The active cluster is slow.");
        try
        {
            return await links.CallAsync<ReapplyRequest, ReapplyResponse>(
                space.ActiveCluster, parties => new(request) { Parties = parties });
        }
        finally
        {
            _remoteCalls.Release();
        }
    }
}
