using System.Diagnostics.CodeAnalysis;
using Sostenuto.Engine.Queries;
using Sostenuto.Engine.Shards;

namespace Sostenuto.Engine.Workflows;

/// <summary>
/// Where the calls on one workflow id meet. Only the holder of <see cref="Gate"/> may touch the rest.
/// </summary>
[SuppressMessage(
    "Design", "CA1001", Justification = "A SemaphoreSlim holds nothing to dispose unless its wait handle is asked for.")]
internal sealed class WorkflowSlot(WorkflowKey workflow)
{
    private TaskCompletionSource? _changed;
    private TaskCompletionSource? _closed;
    private SemaphoreSlim? _mailing;

    public WorkflowKey Workflow => workflow;

    public int Shard { get; } = ShardLeases.ShardOf(workflow.WorkflowId);

    public SemaphoreSlim Gate { get; } = new(1);

    /// <summary>
    /// Held while letters are on their way, which is between turns, so that they go in order and one at a time.
    /// </summary>
    public SemaphoreSlim Mailing => LazyInitializer.EnsureInitialized(ref _mailing, () => new(1));

    /// <summary>The current run once it has closed. It is kept only for the calls that were waiting for that.</summary>
    public LoadedRun? ClosedRun { get; set; }

    public HeldQueries Queries { get; } = new();

    /// <summary>Completes after the next step.</summary>
    public Task Changed => (_changed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    /// <summary>Completes after the next step that may have closed a run.</summary>
    public Task Closed => (_closed ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;

    public void Announce(bool mayHaveClosed)
    {
        Interlocked.Exchange(ref _changed, null)?.SetResult();
        if (mayHaveClosed) Interlocked.Exchange(ref _closed, null)?.SetResult();
    }
}
