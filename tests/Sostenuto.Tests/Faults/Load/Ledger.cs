namespace Sostenuto.Tests.Faults.Load;

/// <summary>Keeps the value of each signal and update, so that any read shows which of them it reflects.</summary>
[Workflow]
public sealed class Ledger
{
    private readonly List<string> _entries = [];
    private bool _isClosed;

    /// <summary>Short, so that a task which a fault has swallowed is soon given out again.</summary>
    public static TimeSpan TaskTimeout => Seconds(2);

    [WorkflowRun]
    public async Task<List<string>> RunAsync(string _)
    {
        await Workflow.WaitConditionAsync(() => _isClosed && Workflow.AllHandlersFinished);
        return _entries;
    }

    [WorkflowSignal]
    public Task NoteAsync(string value)
    {
        _entries.Add(value);
        return Task.CompletedTask;
    }

    /// <summary>Three letters pass between two shards: the child's start, its signal and its outcome.</summary>
    [WorkflowSignal]
    public Task RelayAsync(string value)
    {
        _entries.Add(value);
        return Workflow.ExecuteChildWorkflowAsync(
            (Messenger child) => child.RunAsync($"echo-of-{value}"), new() { Id = $"child-{value}", TaskTimeout = TaskTimeout });
    }

    [WorkflowSignal]
    public Task CloseAsync(string value)
    {
        _isClosed = true;
        return NoteAsync(value);
    }

    [WorkflowUpdate]
    public Task<List<string>> EnterAsync(string value)
    {
        _entries.Add(value);
        return Task.FromResult(_entries.ToList());
    }

    [WorkflowQuery]
    public List<string> Entries() => _entries;
}

[Workflow]
public sealed class Messenger
{
    [WorkflowRun]
    public Task RunAsync(string value) =>
        Workflow.GetExternalWorkflowHandle<Ledger>(Workflow.Info.Parent.WorkflowId).SignalAsync(l => l.NoteAsync(value));
}
