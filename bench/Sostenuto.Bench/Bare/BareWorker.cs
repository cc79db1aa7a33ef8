using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Common.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Bare;

/// <summary>Polls a queue and a sticky queue as an SDK's worker does, with a function for each kind of task.</summary>
internal sealed class BareWorker(
    BareClient client,
    TaskQueue queue,
    WorkerHabits habits,
    Func<PollWorkflowTaskQueueResponse, IEnumerable<Command>> decide,
    Func<Payloads, Payloads> activity)
{
    private readonly StickyExecutionAttributes _sticky = NewStickyQueue(queue, habits);

    public static StickyExecutionAttributes NewStickyQueue(TaskQueue queue, WorkerHabits habits) => new()
    {
        WorkerTaskQueue = new() { Name = $"sticky-{Guid.NewGuid():N}", Kind = TaskQueueKind.Sticky, NormalName = queue.Name },
        ScheduleToStartTimeout = habits.StickyTimeout?.ToDuration(),
    };

    /// <summary>Works until the given task ends, or until a poller fails.</summary>
    public async Task<T> WorkDuringAsync<T>(Func<Task<T>> meanwhile)
    {
        using var over = new CancellationTokenSource();
        Func<CancellationToken, Task>[] kinds =
            [stop => DecideAsync(queue, stop), stop => DecideAsync(_sticky.WorkerTaskQueue, stop), PollActivityAsync];
        var pollers =
            kinds.SelectMany(kind => Enumerable.Range(0, habits.Pollers).Select(_ => RepeatAsync(kind, over.Token))).ToList();
        try
        {
            var outcome = meanwhile();
            await await Task.WhenAny([outcome, .. pollers]);
            return await outcome;
        }
        finally
        {
            await over.CancelAsync();
            await Task.WhenAll(pollers);
        }
    }

    private async Task RepeatAsync(Func<CancellationToken, Task> work, CancellationToken stop)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                await work(stop);
            }
            catch (RpcException failure) when (stop.IsCancellationRequested || habits.ExpectedErrors.Contains(failure.StatusCode))
            {
                // The task is no longer this worker's.
            }
        }
    }

    private async Task DecideAsync(TaskQueue source, CancellationToken stop)
    {
        var task = await client.PollWorkflowAsync(source, stop);
        if (task.TaskToken.IsEmpty) return;
        var reply = await client.CompleteAsync(task, decide(task), _sticky);
        foreach (var eager in reply.ActivityTasks) await client.CompleteAsync(eager, activity(eager.Input));
    }

    private async Task PollActivityAsync(CancellationToken stop)
    {
        var task = await client.PollActivityAsync(queue, stop);
        if (!task.TaskToken.IsEmpty) await client.CompleteAsync(task, activity(task.Input));
    }
}
