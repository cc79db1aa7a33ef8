namespace Sostenuto.Engine.Wakeups;

/// <summary>Tells all waiters to look again. One that takes <see cref="Next"/> before it looks misses nothing.</summary>
internal sealed class Beacon
{
    private readonly Lock _lock = new();
    private TaskCompletionSource? _next;

    public Task Next
    {
        get
        {
            lock (_lock) return (_next ??= new(TaskCreationOptions.RunContinuationsAsynchronously)).Task;
        }
    }

    public void Flash()
    {
        lock (_lock)
        {
            _next?.SetResult();
            _next = null;
        }
    }
}
