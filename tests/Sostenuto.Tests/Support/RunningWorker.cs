using Temporalio.Worker;

namespace Sostenuto.Tests.Support;

/// <summary>A stock worker that runs until it is disposed of.</summary>
internal sealed class RunningWorker : IAsyncDisposable
{
    private readonly TaskCompletionSource _stop = new();
    private readonly TemporalWorker _worker;
    private readonly Task _running;

    public RunningWorker(ITemporalClient client, TemporalWorkerOptions options)
    {
        // The SDK's deadlock detector would take a busy test machine for a stuck workflow.
        options.DebugMode = true;

        // The SDK checks workflow code by listening to every task in the process, which slows the servers there too.
        options.DisableWorkflowTracingEventListener = true;
        _worker = new(client, options);
        _running = Task.Run(() => _worker.ExecuteAsync(() => _stop.Task));
    }

    public async ValueTask DisposeAsync()
    {
        _stop.TrySetResult();
        await _running;
        _worker.Dispose();
    }
}
