using System.Collections.Concurrent;
using System.Diagnostics;
using Temporalio.Api.Command.V1;
using Temporalio.Api.Enums.V1;
using Temporalio.Api.TaskQueue.V1;
using Temporalio.Api.WorkflowService.V1;

namespace Sostenuto.Bench.Targets.Waiting;

/// <summary>Workflows of one timer each, of which one is due every millisecond, and a worker that completes them.</summary>
internal sealed class TimerLateness(BareClient client)
{
    private static readonly TaskQueue Queue = new() { Name = "timers" };

    private readonly ConcurrentDictionary<string, (double Fired, double Received)> _lateMilliseconds = new();

    public static async Task<Finding[]> MeasureAsync(Trial trial)
    {
        using var server = trial.StartServer();
        using var client = new BareClient(server.Address);
        var timers = new TimerLateness(client);
        return await new BareWorker(client, Queue, new(), timers.Wake, activity: input => input)
            .WorkDuringAsync(() => timers.MeasureAsync(trial.Scaled(100_000, least: 1_000)));
    }

    private static Finding Lateness(string what, IReadOnlyCollection<double> late) => new(
        what,
        "p99 under 20 ms",
        $"p50 {late.Percentile(0.5):N1} ms, p99 {late.Percentile(0.99):N1} ms, most {late.Max():N1} ms",
        late.Percentile(0.99) < 20);

    private async Task<Finding[]> MeasureAsync(int count)
    {
        // The warm-up fires its timers too, so at its pace there is ample time to set the rest before the first is due.
        var (warmUp, clock) = (count / 10, Stopwatch.StartNew());
        await Progress.ForEachAsync("Timers to warm up", warmUp, _ => SetAsync(DateTime.UtcNow));
        await UntilFiredAsync(warmUp, lastDue: DateTime.UtcNow);
        _lateMilliseconds.Clear();
        var firstDue = DateTime.UtcNow + (clock.Elapsed * count / warmUp) + TimeSpan.FromSeconds(2);

        await Progress.ForEachAsync("Timers set", count, number => SetAsync(firstDue.AddMilliseconds(number)));
        Check.That(DateTime.UtcNow < firstDue, "The first timer was due before the last was set.");
        Progress.Say($"  The first is due in {(firstDue - DateTime.UtcNow).TotalSeconds:0} s");
        await UntilFiredAsync(count, firstDue.AddMilliseconds(count));

        var fired = _lateMilliseconds.Values.Select(late => late.Fired).ToList();
        var received = _lateMilliseconds.Values.Select(late => late.Received).ToList();
        var what = $"{count:N0} timers over {count / 1_000.0:0.#} s";
        var early = _lateMilliseconds.Values.Count(late => late.Fired < 0 || late.Received < 0);
        return
        [
            Lateness($"{what}: lateness of the event", fired),
            Lateness($"{what}: lateness when the worker has the task", received),
            new($"{what}: early", "none", $"{early:N0}", early == 0),
        ];
    }

    /// <summary>Asks for no sticky queue, so the next task has the whole history, with the start of the timer.</summary>
    private async Task SetAsync(DateTime due)
    {
        var task = await client.StartEagerlyAsync(BareClient.NewStart("Timer", Queue));
        var milliseconds = Math.Max((long)(due - DateTime.UtcNow).TotalMilliseconds, 1);
        await client.CompleteAsync(task, [Commands.Sleep(TimeSpan.FromMilliseconds(milliseconds))]);
    }

    private Command[] Wake(PollWorkflowTaskQueueResponse task)
    {
        var now = DateTime.UtcNow;
        var started = task.History.Events.Single(e => e.EventType == EventType.TimerStarted);
        var fired = task.History.Events.Single(e => e.EventType == EventType.TimerFired).EventTime.ToDateTime();
        var due = (started.EventTime + started.TimerStartedEventAttributes.StartToFireTimeout).ToDateTime();
        _lateMilliseconds.TryAdd(task.WorkflowExecution.RunId, ((fired - due).TotalMilliseconds, (now - due).TotalMilliseconds));
        return [Commands.Complete()];
    }

    private async Task UntilFiredAsync(int count, DateTime lastDue)
    {
        for (var tenths = 1; _lateMilliseconds.Count < count; tenths++)
        {
            Check.That(DateTime.UtcNow < lastDue.AddMinutes(2), "Some timers have not fired two minutes after the last was due.");
            await Task.Delay(100);
            if (tenths % 100 == 0) Progress.Say($"  Timers fired: {_lateMilliseconds.Count:N0} of {count:N0}");
        }
    }
}
