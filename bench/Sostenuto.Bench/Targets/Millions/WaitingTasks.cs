using System.Collections.Concurrent;
using Temporalio.Api.TaskQueue.V1;

namespace Sostenuto.Bench.Targets.Millions;

/// <summary>A backlog: the first tasks of workflows, on one queue that has no worker.</summary>
internal static class WaitingTasks
{
    private static readonly TaskQueue Queue = new() { Name = "backlog" };

    public static Task LoadAsync(BareClient client, int count) =>
        Progress.ForEachAsync("Waiting tasks", count, _ => client.StartAsync(BareClient.NewStart("Waiting", Queue)));

    public static async Task DrainAsync(BareClient client, int count)
    {
        var runs = new ConcurrentDictionary<string, bool>();
        await Progress.ForEachAsync("Drained tasks", count, async _ =>
        {
            var task = await client.PollWorkflowAsync(Queue);
            Check.That(!task.TaskToken.IsEmpty, "A poll of the backlog got no task.");
            Check.That(runs.TryAdd(task.WorkflowExecution.RunId, true), "A task of the backlog came twice.");
            await client.CompleteAsync(task, [Commands.Complete()]);
        });
    }
}
