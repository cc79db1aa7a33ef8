using Temporalio.Api.Command.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Bare;

/// <summary>
/// A client and a worker for a workflow of three activities in a row, in plain gRPC. At a few hundred workflows a second the
/// stock SDK needs a whole core, and would be all that is measured.
/// </summary>
internal sealed class BareDriver(string address, WorkerHabits habits) : IDisposable
{
    public const int Activities = 3;

    private static readonly TaskQueue Queue = new() { Name = Traffic.Queue, Kind = TaskQueueKind.Normal };

    public BareClient Client { get; } = new(address);

    public Task StartAsync(string workflowId) => Client.StartAsync(NewStart(workflowId));

    public async Task<int> ExecuteAsync() => Values.NumberIn(await Client.ExecuteAsync(NewStart(workflowId: null)));

    public Task<T> WorkDuringAsync<T>(Func<Task<T>> meanwhile) =>
        new BareWorker(Client, Queue, habits, Decide, Values.PlusOne).WorkDuringAsync(meanwhile);

    public void Dispose() => Client.Dispose();

    private static StartWorkflowExecutionRequest NewStart(string? workflowId) =>
        BareClient.NewStart("Steps", Queue, Values.Of(Activities), workflowId);

    private Command[] Decide(PollWorkflowTaskQueueResponse task)
    {
        var last = task.History.Events.LastOrDefault(e => e.EventType == EventType.ActivityTaskCompleted);
        var done = Values.NumberIn(last?.ActivityTaskCompletedEventAttributes.Result);
        return done == Activities
            ? [Commands.Complete(Values.Of(done))]
            : [Commands.Activity(done + 1, Queue, Values.Of(done), habits.AsksForEagerActivities)];
    }
}
