using Sostenuto.Tests.Replication.Sites;

namespace Sostenuto.Tests.Replication;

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
