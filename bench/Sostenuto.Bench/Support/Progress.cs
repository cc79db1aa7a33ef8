using System.Diagnostics;

namespace Sostenuto.Bench.Support;

internal static class Progress
{
    private static readonly Stopwatch Clock = Stopwatch.StartNew();

    public static void Say(string text) =>
        Console.Error.WriteLine($"[{(int)Clock.Elapsed.TotalMinutes:00}:{Clock.Elapsed.Seconds:00}] {text}");

    /// <summary>Does something for each number below the count, 128 at a time, and reports each tenth.</summary>
    public static Task ForEachAsync(string what, int count, Func<int, Task> work)
    {
        var (done, clock) = (0, Stopwatch.StartNew());
        return Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = 128 }, async (number, _) =>
        {
            await work(number);
            var now = Interlocked.Increment(ref done);
            if (now == count || now % Math.Max(count / 10, 10_000) == 0)
                Say($"  {what}: {now:N0} of {count:N0}, at {now / clock.Elapsed.TotalSeconds:N0} a second");
        });
    }
}
