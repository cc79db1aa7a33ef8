using BitFaster.Caching.Lru;
using Microsoft.Extensions.Logging;
using Sostenuto.Engine.Autoscaling;
using Sostenuto.Engine.Handoffs;
using Sostenuto.Engine.Namespaces;
using Sostenuto.Engine.Storage;
using Sostenuto.Engine.Workflows;
using PollerScalingDecision = Temporalio.Api.TaskQueue.V1.PollerScalingDecision;

namespace Sostenuto.Engine.Dispatch;

/// <summary>The long poll, for either kind of task.</summary>
internal sealed class Polls(TaskQueues queues, OfferingRuns runs, PollerAutoscaler autoscaler, TimeProvider clock, ILogger logger)
{
    private const int MostDepartedWorkers = 10_000;
    private static readonly TimeSpan DepartureMemory = TimeSpan.FromSeconds(30);

    private readonly ConcurrentLru<(Guid NamespaceId, string WorkerKey), DateTimeOffset> _departures = new(MostDepartedWorkers);

    /// <summary>Returns a task whose start is committed, or <see cref="Nothing"/>.</summary>
    public async Task<(Assignment Task, PollerScalingDecision? Scaling)> WaitAsync(Poll poll, CancellationToken patience)
    {
        var arrival = HasDeparted(poll) ? null : autoscaler.Begin(poll);
        try
        {
            var (task, waitEnd) = await MatchAsync(poll, patience);
            return (task, autoscaler.End(arrival, task is Nothing ? null : waitEnd));
        }
        catch
        {
            autoscaler.End(arrival, match: null);
            throw;
        }
    }

    /// <summary>
    /// Ends the worker's polls, including those still on their way here: it waits for all of them before it exits.
    /// </summary>
    public void Depart(Namespace space, string workerKey)
    {
        if (workerKey.Length == 0) return;
        autoscaler.Depart(space.Id, workerKey);
        if (!space.Settings.CancelPollsOnWorkerShutdown) return;
        _departures.AddOrUpdate((space.Id, workerKey), clock.GetUtcNow());
        foreach (var queue in queues.InNamespace(space.Id)) queue.DismissWorker(workerKey);
    }

    private bool HasDeparted(Poll poll) =>
        poll.WorkerKey.Length > 0
            && _departures.TryGet((poll.Namespace.Id, poll.WorkerKey), out var departedAt)
            && clock.GetUtcNow() - departedAt < DepartureMemory;

    private async ValueTask<(Assignment Task, WaitEnd WaitEnd)> MatchAsync(Poll poll, CancellationToken patience)
    {
        while (!patience.IsCancellationRequested && !HasDeparted(poll))
        {
            var poller = new Poller(poll);
            var (queue, place) = queues.Enter(poll.Queue, queue => queue.Join(poller));
            queue.Traffic.Polled(poll);
            // The worker may have departed between the check above and the join, too early to find this poll.
            if (HasDeparted(poll)) queue.Dismiss(place);

            Assignment? assignment;
            using (patience.UnsafeRegister(_ => queue.Dismiss(place), null)) assignment = await poller.Task;
            queue.Traffic.Polled(poll);
            if (assignment is FromBacklog offered) assignment = await StartAsync(poll, offered);
            if (assignment is not (null or WaitAgain)) return (assignment, poller.WaitEnd);
        }

        return (new Nothing(), default);
    }

    private async Task<Assignment?> StartAsync(Poll poll, FromBacklog offered)
    {
        var (queue, task) = offered;
        try
        {
            var started = await runs.StartAsync(poll, task);
            queue.Settle(task, wasStarted: started is not null);
            if (started is not null) queue.Traffic.Started(poll, task.Offer);
            return started;
        }
        catch (RefusalException refusal) when (refusal.Code == RefusalCode.NotFound)
        {
            // The run has been deleted, or its whole namespace, whose rows a further read would only bring back.
            queue.Settle(task, wasStarted: false);
            return new Nothing();
        }
        catch (Exception failure)
        {
            // The task rests, so that the tasks behind it get their turn even if its run can never start it.
            _ = ReturnLaterAsync(queue, task, StepFailures.Report(logger, task.RunId, failure));
            if (failure is StoreUnavailableException and not OwnerUnavailableException) throw;
            return null;
        }
    }

    private async Task ReturnLaterAsync(TaskQueue queue, BacklogTask task, TimeSpan pause)
    {
        queue.Refund(task);
        await Task.Delay(pause, clock);
        queue.Return(task);
    }
}
