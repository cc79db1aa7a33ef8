namespace Sostenuto.Engine.Wakeups;

/// <summary>Tells one loop to look again. A ring that comes while it is busy is kept for it.</summary>
internal sealed class Bell
{
    private TaskCompletionSource _rung = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Ring() => Volatile.Read(ref _rung).TrySetResult();

    /// <summary>Also returns, without an exception, after the timeout in real time or when told to stop.</summary>
    public async Task WaitAsync(TimeSpan timeout, CancellationToken stop)
    {
        await _rung.Task.WaitAsync(timeout, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Interlocked.Exchange(ref _rung, new(TaskCreationOptions.RunContinuationsAsynchronously));
    }
}
