using Temporalio.Activities;
using Temporalio.Worker;

namespace Sostenuto.Bench.Support;

/// <summary>A stock worker for an activity that waits 10 ms, as a call to another service would.</summary>
internal sealed class ActivityWorker
{
    private int _done;

    public int Done => Volatile.Read(ref _done);

    public async Task RunAsync(TemporalClient client, TemporalWorkerOptions options, Func<Task> meanwhile)
    {
        (options.TaskQueue, options.MaxConcurrentActivities) = (Traffic.Queue, 500);
        using var worker = new TemporalWorker(client, options.AddActivity(WorkAsync));
        await worker.ExecuteAsync(meanwhile);
    }

    [Activity]
    public async Task WorkAsync()
    {
        await Task.Delay(10);
        Interlocked.Increment(ref _done);
    }
}
