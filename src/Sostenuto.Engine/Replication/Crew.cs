using Sostenuto.Engine.Wakeups;

namespace Sostenuto.Engine.Replication;

internal static class Crew
{
    /// <summary>
    /// Starts work for each job that is wanted, and stops it once the job no longer is. Looks again whenever the bell rings.
    /// The work must return, not throw, when it is told to stop.
    /// </summary>
    public static async Task RunAsync<TJob>(
        Bell bell, Func<IEnumerable<TJob>> wanted, Func<TJob, CancellationToken, Task> work, CancellationToken stop)
        where TJob : notnull
    {
        var running = new Dictionary<TJob, (CancellationTokenSource Stop, Task Work)>();
        do
        {
            var jobs = stop.IsCancellationRequested ? [] : wanted().ToList();
            foreach (var job in running.Keys.Except(jobs).ToList())
            {
                running.Remove(job, out var ended);
                await ended.Stop.CancelAsync();
                await ended.Work;
                ended.Stop.Dispose();
            }

            foreach (var job in jobs.Except(running.Keys).ToList())
            {
                var own = new CancellationTokenSource();
                running[job] = (own, Task.Run(() => work(job, own.Token), CancellationToken.None));
            }

            await bell.WaitAsync(Timeout.InfiniteTimeSpan, stop);
        }
        while (!stop.IsCancellationRequested || running.Count > 0);
    }
}
