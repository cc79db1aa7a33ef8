using System.Collections.Concurrent;

namespace Sostenuto.Tests.Replication;

/// <summary>Two activities around a timer, and a signal.</summary>
[Workflow]
public sealed class Pipeline
{
    private readonly List<string> _notes = [];

    [WorkflowRun]
    public async Task<List<string>> RunAsync()
    {
        await StageAsync("first");
        await Workflow.DelayAsync(50);
        await StageAsync("second");
        await Workflow.WaitConditionAsync(() => _notes.Count > 0);
        return _notes;
    }

    [WorkflowSignal]
    public Task NoteAsync(string note)
    {
        _notes.Add(note);
        return Task.CompletedTask;
    }

    // The timeout is longer than any test, so an attempt that a failover loses hangs it.
    private static Task StageAsync(string stage) => Workflow.ExecuteActivityAsync(
        (Stages stages) => stages.RunAsync(stage), new() { StartToCloseTimeout = TimeSpan.FromHours(1) });
}

public sealed class Stages
{
    public ConcurrentQueue<string> Done { get; } = new();

    [Activity]
    public async Task RunAsync(string stage)
    {
        await Task.Delay(20);
        Done.Enqueue($"{ActivityExecutionContext.Current.Info.WorkflowId} {stage}");
    }
}
