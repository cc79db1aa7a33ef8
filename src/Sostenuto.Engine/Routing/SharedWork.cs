namespace Sostenuto.Engine.Routing;

/// <summary>Work, such as a read, that is done one round at a time. All who ask during one round share the next.</summary>
internal sealed class SharedWork(Func<Task> work)
{
    private readonly Lock _lock = new();
    private Task _latest = Task.CompletedTask;
    private bool _latestHasBegun = true;

    /// <summary>Completes, or fails, with a round that begins after this call.</summary>
    public Task NextAsync()
    {
        lock (_lock)
        {
            if (_latestHasBegun) (_latestHasBegun, _latest) = (false, RunAfterAsync(_latest));
            return _latest;
        }
    }

    private async Task RunAfterAsync(Task previous)
    {
        await previous.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);
        lock (_lock) _latestHasBegun = true;
        await work();
    }
}
