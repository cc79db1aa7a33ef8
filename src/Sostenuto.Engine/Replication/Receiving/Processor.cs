using BitFaster.Caching.Lru;
using Sostenuto.Engine.Replication.DeadLetters;
using Sostenuto.Engine.Routing;
using Sostenuto.Engine.Storage;

namespace Sostenuto.Engine.Replication.Receiving;

/// <summary>
/// Applies tasks: those of different workflows side by side, and those of one in order. One that keeps failing becomes a dead
/// letter. It throws only when no task is to blame, and then none may be acknowledged.
/// </summary>
internal sealed class Processor(Router router, DeadLetterQueue deadLetters)
{
    private const int Retries = 5;
    private static readonly TimeSpan FirstPause = TimeSpan.FromMilliseconds(50);

    // The next tasks of a workflow that has a dead letter get no retries, or each would hold its shard up again.
    private readonly ConcurrentLru<(string NamespaceId, string WorkflowId), bool> _poisoned = new(1_000);

    public static bool Passes(Exception failure) =>
        failure is StoreUnavailableException or ShardLostException or OperationCanceledException
            or RefusalException { Code: RefusalCode.Unavailable or RefusalCode.ResourceExhausted };

    public async Task ProcessAsync(string source, IEnumerable<ByteString> messages, CancellationToken stop)
    {
        var tasks = new List<ReplicationTask>();
        foreach (var message in messages)
        {
            if (Opaque.Parse(message, ReplicationTask.Parser) is { } task) tasks.Add(task);
            else await deadLetters.AddAsync(source, message, "The task cannot be read.");
        }

        await Task.WhenAll(tasks.GroupBy(task => (task.NamespaceId, task.Kind, task.WorkflowId)).Select(async inOrder =>
        {
            foreach (var task in Join(inOrder)) await ProcessAsync(source, task, stop);
        }));
    }

    public async Task ProcessAsync(string source, ReplicationTask task, CancellationToken stop)
    {
        var workflow = (task.NamespaceId, task.WorkflowId);
        for (var tries = 0; ; tries++)
        {
            try
            {
                await router.CallAsync(task.WorkflowId, new ApplyTask { Source = source, Task = task });
                _poisoned.TryRemove(workflow);
                return;
            }
            catch (Exception failure) when (!Passes(failure) && (tries == Retries || _poisoned.TryGet(workflow, out _)))
            {
                await deadLetters.AddAsync(source, task.ToByteString(), failure.Message);
                _poisoned.AddOrUpdate(workflow, true);
                return;
            }
            catch (Exception failure) when (!Passes(failure))
            {
                await Task.Delay(FirstPause * (1 << tries), stop);
            }
        }
    }

    /// <summary>
    /// A workflow's steps in a row share one commit. So an active cluster also hands out no task that a later one has done.
    /// </summary>
    private static List<ReplicationTask> Join(IEnumerable<ReplicationTask> inOrder)
    {
        var joined = new List<ReplicationTask>();
        foreach (var task in inOrder)
        {
            if (task.Deletion is null && joined is [.., { Deletion: null } last]) last.MergeFrom(task);
            else joined.Add(task);
        }

        return joined;
    }
}
