using System.Diagnostics;

namespace Sostenuto.Bench.Support;

internal static class OpenLoop
{
    /// <summary>Makes calls on a fixed schedule, whether or not the earlier ones have been answered.</summary>
    public static async Task AtRateAsync(double rate, double seconds, Func<Task> call)
    {
        var (calls, clock) = (new List<Task>(), Stopwatch.StartNew());
        await Task.Factory.StartNew(
            () =>
            {
                // A thread's sleep is finer than a timer's.
                for (; calls.Count < rate * seconds; calls.Add(call()))
                {
                    while (clock.Elapsed.TotalSeconds < calls.Count / rate) Thread.Sleep(1);
                }
            },
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
        await Task.WhenAll(calls);
    }
}
