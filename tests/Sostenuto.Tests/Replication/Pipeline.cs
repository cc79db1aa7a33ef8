using System.Collections.Concurrent;
using Sostenuto.Tests.Replication.Sites;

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

/// <summary>Callers who each run one pipeline after another, and check its result.</summary>
internal sealed class PipelineLoad
{
    private const int Callers = 8;

    private readonly Task _calling;
    private int _started;
    private int _finished;
    private volatile bool _stopping;

    public PipelineLoad(Site entrance, params Site[] withWorkers)
    {
        foreach (var site in withWorkers) site.RunWorker<Pipeline>(options => options.AddAllActivities(Stages));
        _calling = Task.WhenAll(Enumerable.Range(0, Callers).Select(_ => CallAsync(entrance.Client)));
    }

    public Stages Stages { get; } = new();

    public async Task ProgressAsync()
    {
        var goal = Volatile.Read(ref _finished) + (2 * Callers);
        await UntilAsync(() => Volatile.Read(ref _finished) >= goal || _calling.IsCompleted);
    }

    /// <summary>Every call must have succeeded, and every activity must have run exactly once.</summary>
    public async Task FinishAsync()
    {
        _stopping = true;
        await _calling;
        var expected = Enumerable.Range(1, _started).SelectMany(n => new[] { $"load-{n} first", $"load-{n} second" });
        Assert.Equal(expected.Order(), Stages.Done.Order());
    }

    private async Task CallAsync(ITemporalClient client)
    {
        while (!_stopping)
        {
            var id = $"load-{Interlocked.Increment(ref _started)}";
            var pipeline = await client.StartWorkflowAsync((Pipeline p) => p.RunAsync(), new(id, Site.Queue));
            await pipeline.SignalAsync(p => p.NoteAsync(id));
            Assert.Equal([id], await pipeline.GetResultAsync());
            Interlocked.Increment(ref _finished);
        }
    }
}
