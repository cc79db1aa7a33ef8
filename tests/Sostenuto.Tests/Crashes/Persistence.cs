namespace Sostenuto.Tests.Crashes;

/// <summary>Repeats a call that fails for a passing reason, as a careful client does.</summary>
internal sealed class Persistence
{
    private int _failedCalls;

    public int FailedCalls => Volatile.Read(ref _failedCalls);

    public static Task ForEachAsync(int count, Func<int, Task> act) => Parallel.ForAsync(
        0,
        count,
        new ParallelOptions { MaxDegreeOfParallelism = 64, CancellationToken = TestContext.Current.CancellationToken },
        async (number, _) => await act(number));

    public Task InsistAsync(Func<Task> call) => UntilAsync(async () =>
    {
        try
        {
            await call();
            return true;
        }
        catch (Exception failure) when (failure is WorkflowUpdateRpcTimeoutOrCanceledException or RpcException
        {
            Code: Code.Unavailable or Code.Unknown or Code.Cancelled or Code.DeadlineExceeded or Code.ResourceExhausted,
        })
        {
            Interlocked.Increment(ref _failedCalls);
            await Task.Delay(100);
            return false;
        }
    });
}
