using Sostenuto.Tests.Faults.Checking;

namespace Sostenuto.Tests.Faults.Load;

/// <summary>
/// Calls random nodes at a steady pace. It does not wait for one call before the next, or a fault would soon bring it to a halt.
/// </summary>
internal sealed class SteadyLoad(Callers callers, int seed, CancellationToken limit)
{
    private const int CallsToEachLedger = 24;
    private const int ContendedIds = 3;
    private const int MostUnderWayOfEachKind = 16;

    private readonly Journal _journal = callers.Journal;

    /// <summary>After <paramref name="stop"/>, it begins nothing new and finishes the rest.</summary>
    public Task RunAsync(CancellationToken stop) => Task.WhenAll(
        RepeatAsync(Seconds(0.8), new(seed + 1), KeepLedgerAsync, stop),
        RepeatAsync(Seconds(0.5), new(seed + 2), StartSleeperAsync, stop),
        RepeatAsync(Seconds(0.15), new(seed + 3), ContendAsync, stop));

    private static async Task RepeatAsync(TimeSpan interval, Random seeds, Func<Random, Task> begin, CancellationToken stop)
    {
        var underWay = new List<Task>();
        while (!stop.IsCancellationRequested)
        {
            underWay.RemoveAll(task => task.IsCompletedSuccessfully);
            if (underWay.Count < MostUnderWayOfEachKind) underWay.Add(begin(new(seeds.Next())));
            await Task.Delay(interval, CancellationToken.None);
        }

        await Task.WhenAll(underWay);
    }

    private async Task KeepLedgerAsync(Random random)
    {
        var (id, opening, closing) = (_journal.NewName("ledger"), _journal.NewName("start"), _journal.NewName("close"));
        await InsistAsync(random, node => node.StartLedgerAsync(id, opening));
        var calls = new List<Task>();
        for (var count = 0; count < CallsToEachLedger; count++)
        {
            var value = _journal.NewName("entry");
            calls.Add(random.Next(12) switch
            {
                0 => WriteAsync(random, node => node.SignalAsync(id, "Relay", value)),
                1 or 2 => WriteAsync(random, node => node.SignalAsync(id, "Note", value)),
                3 or 4 or 5 => WriteAsync(random, node => node.UpdateAsync(id, value)),
                6 or 7 => Any(random).QueryAsync(id),
                8 or 9 => Any(random).DescribeAsync(id),
                _ => Any(random).ReadHistoryAsync(id),
            });
            await Task.Delay(random.Next(200), limit);
        }

        await Task.WhenAll(calls);
        await InsistAsync(random, node => node.SignalAsync(id, "Close", closing));
    }

    private Task StartSleeperAsync(Random random)
    {
        var (id, value, milliseconds) = (_journal.NewName("sleeper"), _journal.NewName("start"), random.Next(200, 2_000));
        return WriteAsync(random, node => node.StartSleeperAsync(id, value, milliseconds));
    }

    /// <summary>These starts are never repeated: after another run, the same request rightly starts a new one.</summary>
    private async Task ContendAsync(Random random)
    {
        var id = $"contended-{random.Next(ContendedIds)}";
        await Any(random).StartSleeperAsync(id, _journal.NewName("start"), random.Next(1, 800));
        await Any(random).DescribeAsync(id);
    }

    /// <summary>Half of the writers give up at once, and leave an outcome unknown for good.</summary>
    private Task<Operation> WriteAsync(Random random, Func<RecordedClient, Task<Operation>> write) =>
        random.Next(2) == 0 ? write(Any(random)) : InsistAsync(random, write);

    private Task<Operation> InsistAsync(Random random, Func<RecordedClient, Task<Operation>> write) =>
        callers.InsistAsync(Any(random).Node, write, limit);

    private RecordedClient Any(Random random) => callers.Nodes[random.Next(callers.Nodes.Count)];
}
