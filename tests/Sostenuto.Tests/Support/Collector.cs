namespace Sostenuto.Tests.Support;

/// <summary>Gathers signals until it is told to finish.</summary>
[Workflow]
public sealed class Collector
{
    private readonly List<string> _items = [];
    private bool _finished;

    [WorkflowRun]
    public async Task<List<string>> RunAsync()
    {
        await Workflow.WaitConditionAsync(() => _finished);
        return _items;
    }

    [WorkflowSignal]
    public Task AddAsync(string item)
    {
        _items.Add(item);
        return Task.CompletedTask;
    }

    [WorkflowSignal]
    public Task FinishAsync()
    {
        _finished = true;
        return Task.CompletedTask;
    }

    [WorkflowQuery]
    public List<string> Items() => _items;

    [WorkflowQuery]
    public string Broken(string why) => throw new InvalidOperationException(why);
}
